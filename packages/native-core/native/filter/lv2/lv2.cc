#include <cstring>

#include "filter/hosting/hosted_filter.h"
#include "filter/hosting/plugin_file.h"
#include "filter/hosting/plugin_lock.h"
#include "filter/lv2/ports.h"
#include "filter/lv2/state.h"
#include "filter/lv2/worker.h"

namespace pwts::lv2 {
namespace {

using namespace filter;

void checkFeatures(const Entry& entry, const Services& services) {
  const Owned required(lilv.plugin_get_required_features(entry.plugin), lilv.nodes_free);
  if (!required) return;
  const Ref all = required.get();
  for (void* at = lilv.nodes_begin(all); !lilv.nodes_is_end(all, at);
       at = lilv.nodes_next(all, at)) {
    const std::string feature = textOf(lilv.nodes_get(all, at));
    if (services.offers(feature)) continue;
    throw Refusal("The LV2 plugin " + entry.uri + " requires the feature " + feature +
                      ", which this host does not have.",
                  "ERR_UNSUPPORTED");
  }
}

// liblilv would load the file too, but tells only stderr why that fails.
void loadCode(const Entry& entry) {
  const std::string uri = textOf(lilv.plugin_get_library_uri(entry.plugin));
  const Owned path(uri.empty() ? nullptr : lilv.file_uri_parse(uri.c_str(), nullptr), lilv.free);
  if (!path) throw Refusal("The description of the LV2 plugin " + entry.uri + " names no library.");
  openPluginFile(static_cast<const char*>(path.get()));
}

// An instance of a plugin, with all that it points to. Made and destroyed under the PluginLock.
struct Instance {
  Instance(Entry found, uint32_t rate, bool prints)
      : entry(std::move(found)), ports(entry, rate), services(rate, &worker.schedule, prints) {
    checkFeatures(entry, services);
    loadCode(entry);
    made = lilv.plugin_instantiate(entry.plugin, rate, services.features());
    if (!made) {
      throw Refusal("The LV2 plugin " + entry.uri + " refuses to start at " + std::to_string(rate) +
                    " Hz, or its description is damaged." + services.complaint());
    }
  }

  ~Instance() {
    worker.stop();
    lilv.instance_free(made);
  }

  const Entry entry;
  Ports ports;
  Worker worker;
  Services services;
  Made* made;
};

class Lv2 : public HostedFilter {
 public:
  explicit Lv2(std::unique_ptr<Instance> instance)
      : HostedFilter(instance->entry.uri),
        plugin_(*instance->made->descriptor),
        handle_(instance->made->handle),
        instance_(std::move(instance)) {
    for (const OpenPort& open : instance_->ports.open) ports.push_back(open.port);
    for (ClosedPort& closed : instance_->ports.closed)
      plugin_.connect(handle_, closed.index, closed.buffer.data());
    clearEvents();
    takesNull = true;
    const Entry& entry = instance_->entry;
    chooseGlide(instance_->ports.hasSlowControl ||
                entry.hasFeature(PWTS_LV2_EXT "buf-size#fixedBlockLength") ||
                entry.hasFeature(PWTS_LV2_EXT "buf-size#powerOf2BlockLength") ||
                entry.hasFeature(PWTS_LV2_EXT "buf-size#coarseBlockLength"));
  }

  ~Lv2() override {
    retire();
    PluginLock::runOrLeave([instance = instance_.release()] { delete instance; });
  }

 private:
  void connect(uint32_t port, float* data) override {
    const OpenPort& open = instance_->ports.open[port];
    if (!data && !open.optional) data = (open.port.output ? discarded_ : silence_).data();
    plugin_.connect(handle_, open.index, data);
  }

  void setActive(bool active) override {
    instance_->worker.callAlone(active ? plugin_.activate : plugin_.deactivate);
  }

  void process(uint32_t frames) override {
    clearEvents();
    instance_->worker.beginRun();
    plugin_.run(handle_, frames);
    instance_->worker.endRun();
  }

  void clearEvents() {
    for (ClosedPort& closed : instance_->ports.closed) {
      if (closed.head) std::memcpy(closed.buffer.data(), &*closed.head, sizeof(Sequence));
    }
  }

  const Descriptor& plugin_;
  void* const handle_;
  std::unique_ptr<Instance> instance_;
  std::vector<float> silence_ = std::vector<float>(kMaxFrames), discarded_ = silence_;
};

const Kind kLv2("lv2", [](const Settings& settings) -> std::unique_ptr<Filter> {
  const auto text = [&](const char* key, const char* fallback) -> std::string {
    return settings[key].given() ? settings[key].text() : fallback;
  };
  const uint32_t rate = settings.rate();
  const PluginLock lock;
  auto instance = std::make_unique<Instance>(
      findPlugin(text("library", "liblilv-0.so.0"), text("searchPath", ""), settings["uri"].text()),
      rate, settings["log"].flag());
  Made& made = *instance->made;
  restoreState(instance->entry, made, instance->services, settings["state"]);
  instance->worker.start(made.handle,
                         extensionOf<WorkerInterface>(made, PWTS_LV2_EXT "worker#interface"));
  return std::make_unique<Lv2>(std::move(instance));
});

}  // namespace
}  // namespace pwts::lv2
