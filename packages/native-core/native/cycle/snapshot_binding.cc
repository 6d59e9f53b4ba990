#include "cycle/snapshot_binding.h"

#include "dsp/converter.h"
#include "system/foreign_eventfd.h"
#include "system/handle.h"
#include "system/mapping.h"

namespace pwts {
namespace {

constexpr uint32_t kMaxListLength = 4096;

template <class Read>
auto listOf(Napi::Object owner, const char* name, uint32_t limit, Read read) {
  const Napi::Object array = owner.Get(name).ToObject();
  const uint32_t length = uint32Field(array, "length");
  if (length > limit) {
    throw Napi::RangeError::New(owner.Env(),
                                "A node has at most " + std::to_string(limit) + " " + name);
  }
  std::vector<decltype(read(array.Get(0u)))> list;
  for (uint32_t i = 0; i < length; i++) list.push_back(read(array.Get(i)));
  return list;
}

class SnapshotReader {
 public:
  explicit SnapshotReader(Snapshot& snapshot) : snapshot_(snapshot) {}

  void read(Napi::Object object) {
    snapshot_.activation = locate<Activation>(object["activation"]);
    snapshot_.wake = Handle::unwrap<UniqueFd>(object["wake"]);
    if (has(object, "position")) snapshot_.position = locate<Position>(object["position"]);
    if (has(object, "driver")) readDriver(object.Get("driver").ToObject());
    if (has(object, "guest")) readGuest(object.Get("guest").ToObject());
    snapshot_.targets =
        listOf(object, "targets", kMaxListLength, [&](Napi::Value value) { return target(value); });
    const auto readPort = [&](Napi::Value value) { return port(value.ToObject()); };
    snapshot_.inputs = listOf(object, "inputs", dsp::kMaxChannels, readPort);
    snapshot_.outputs = listOf(object, "outputs", dsp::kMaxChannels, readPort);
    if (has(object, "converter")) {
      snapshot_.converter = Handle::unwrap<dsp::Converter>(object["converter"]);
      snapshot_.gains = listOf(object, "gains", dsp::kMaxChannels, [](Napi::Value gain) {
        return gain.As<Napi::Number>().FloatValue();
      });
    }
  }

 private:
  static bool has(Napi::Object object, const char* name) { return !object.Get(name).IsUndefined(); }

  void readDriver(Napi::Object driver) {
    snapshot_.driver = {static_cast<DriverScheme>(uint32Field(driver, "scheme")),
                        locate<Clock>(driver.Get("clock")),
                        Handle::unwrap<UniqueFd>(driver.Get("daemon")),
                        static_cast<uint64_t>(driver.Get("period").ToNumber().Int64Value())};
  }

  void readGuest(Napi::Object guest) {
    prepareForeignEventFds();
    snapshot_.guest = {target(guest.Get("node")), target(guest.Get("standIn")),
                       static_cast<int32_t>(uint32Field(guest, "required"))};
  }

  Target target(Napi::Value value) {
    const Napi::Object target = value.ToObject();
    return {uint32Field(target, "nodeId"), locate<Activation>(target.Get("activation")),
            Handle::unwrap<UniqueFd>(target.Get("wake"))};
  }

  Port port(Napi::Object port) {
    return {static_cast<Port::Kind>(uint32Field(port, "kind")),
            uint32Field(port, "slot"),
            has(port, "generation") ? uint32Field(port, "generation") : 0,
            buffers(port),
            mixes(port),
            has(port, "frames") ? Handle::unwrap<FramePool>(port["frames"]) : nullptr};
  }

  template <class T>
  T* locate(Napi::Value value, size_t count = 1) {
    const Napi::Object region = value.ToObject();
    const auto mapping = Handle::unwrap<Mapping>(region.Get("mapping"));
    const size_t offset = uint32Field(region, "offset");
    const auto address = reinterpret_cast<uintptr_t>(mapping->data()) + offset;
    if (offset + count * sizeof(T) > mapping->size() || address % alignof(T) != 0) {
      throw Napi::RangeError::New(value.Env(), "A shared record is misaligned or out of bounds");
    }
    snapshot_.mappings.push_back(mapping);
    return reinterpret_cast<T*>(address);
  }

  std::vector<Buffer> buffers(Napi::Object owner) {
    return listOf(owner, "buffers", kMaxListLength, [&](Napi::Value value) {
      const Napi::Object buffer = value.ToObject();
      const uint32_t samples = uint32Field(buffer, "size") / sizeof(float);
      return Buffer{locate<Chunk>(buffer.Get("chunk")),
                    reinterpret_cast<uint8_t*>(locate<float>(buffer.Get("data"), samples)),
                    static_cast<uint32_t>(samples * sizeof(float))};
    });
  }

  std::vector<Mix> mixes(Napi::Object port) {
    return listOf(port, "mixes", kMaxListLength, [&](Napi::Value value) {
      const Napi::Object mix = value.ToObject();
      const bool async = mix.Get("async").ToBoolean();
      return Mix{locate<BufferIo>(mix.Get("io"), async ? 2 : 1), async, buffers(mix)};
    });
  }

  Snapshot& snapshot_;
};

}  // namespace

std::shared_ptr<Snapshot> snapshotFrom(Napi::Value value) {
  auto snapshot = std::make_shared<Snapshot>();
  static std::atomic<uint64_t> snapshots{0};
  snapshot->serial = ++snapshots;
  SnapshotReader(*snapshot).read(value.ToObject());
  return snapshot;
}

}  // namespace pwts
