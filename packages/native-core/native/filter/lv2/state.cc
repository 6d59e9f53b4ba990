#include "filter/lv2/state.h"

#include <clocale>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <set>

#include "filter/hosting/plugin_file.h"

namespace pwts::lv2 {
namespace {

using filter::Refusal;

constexpr std::string_view kAtom = PWTS_LV2_EXT "atom#";

struct Value {
  uint32_t type;
  std::vector<char> bytes;
};

std::vector<char> bytesOf(auto number) {
  const auto* first = reinterpret_cast<const char*>(&number);
  return {first, first + sizeof number};
}

template <class Number>
std::vector<char> parse(const std::string& key, const std::string& text, const char* expected) {
  // Plugins set the process's locale, and its decimal mark with it.
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string digits = text == "true" ? "1" : text == "false" ? "0" : text;
  char* end;
  const double number = strtod_l(digits.c_str(), &end, plain);
  const bool fits = std::abs(number) < static_cast<double>(std::numeric_limits<Number>::max()) &&
                    (std::is_floating_point_v<Number> || number == std::trunc(number));
  if (fits && !digits.empty() && *end == 0) return bytesOf(static_cast<Number>(number));
  throw Refusal("The property " + key + " takes " + expected + ", and not '" + text + "'.");
}

// The value has the type that the plugin declares for the property. Without one it is a path if it
// looks like one, and else a string.
Value encode(const Entry& entry, const std::string& key, const std::string& text) {
  const Owned range = entry.node("http://www.w3.org/2000/01/rdf-schema#range");
  const Owned property = entry.node(key.c_str());
  std::string type = textOf(
      ownNode(lilv.world_get(entry.world.get(), property.get(), range.get(), nullptr)).get());
  if (!type.starts_with(kAtom)) type = std::string(kAtom) + (text[0] == '/' ? "Path" : "String");
  const std::string name = type.substr(kAtom.size());
  const uint32_t number = numberOf(type.c_str());
  if (name == "Bool") return {number, parse<int32_t>(key, text, "true or false")};
  if (name == "Int") return {number, parse<int32_t>(key, text, "an integer")};
  if (name == "Long") return {number, parse<int64_t>(key, text, "an integer")};
  if (name == "Float") return {number, parse<float>(key, text, "a number")};
  if (name == "Double") return {number, parse<double>(key, text, "a number")};
  if (name == "URID") return {number, bytesOf(numberOf(text.c_str()))};
  if (name == "Path" && !text.empty() &&
      filter::kindOfFile(text) != filter::FileKind::kFileOrFolder)
    throw Refusal("The property " + key + " names " + text + ", which is no file.",
                  "ERR_NOT_FOUND");
  return {number, {text.c_str(), text.c_str() + text.size() + 1}};
}

struct Restoring {
  static const void* retrieve(void* host, uint32_t key, size_t* size, uint32_t* type,
                              uint32_t* flags) {
    Restoring& self = *static_cast<Restoring*>(host);
    const char* const uri = uriOf(key);
    if (!uri) return nullptr;
    self.asked.insert(uri);
    const auto found = self.values.find(uri);
    const Value* value = found == self.values.end() ? nullptr : &found->second;
    if (size) *size = value ? value->bytes.size() : 0;
    if (type) *type = value ? value->type : 0;
    if (flags) *flags = kPlainAndPortable;
    return value ? value->bytes.data() : nullptr;
  }

  std::string listAsked() const {
    constexpr size_t kLongEnough = 1000;
    std::string list;
    for (const std::string& uri : asked) {
      if (list.size() > kLongEnough) return list + " and more";
      list += (list.empty() ? "" : ", ") + uri;
    }
    return list.empty() ? "none" : list;
  }

  std::map<std::string, Value> values;
  std::set<std::string> asked;
};

void restoreDefault(const Entry& entry, Made& instance, Services& services) {
  const Ref uri = lilv.plugin_get_uri(entry.plugin);
  const Owned state(lilv.state_new_from_world(entry.world.get(), &services.map, uri),
                    lilv.state_free);
  if (state) lilv.state_restore(state.get(), &instance, nullptr, nullptr, 0, services.features());
}

}  // namespace

void restoreState(const Entry& entry, Made& instance, Services& services,
                  const filter::Settings& state) {
  const bool hasDefault = entry.hasFeature(PWTS_LV2_EXT "state#loadDefaultState");
  if (hasDefault) restoreDefault(entry, instance, services);
  if (!state.given() || state.fields().empty()) return;
  Restoring restoring;
  for (const auto& [key, text] : state.fields()) {
    if (key.find(':') == std::string::npos)
      throw Refusal("A property of an LV2 plugin is named by a URI, and not '" + key + "'.");
    restoring.values[key] = encode(entry, key, text.text());
  }
  const auto* interface = extensionOf<StateInterface>(instance, PWTS_LV2_EXT "state#interface");
  int status = kSuccess;
  if (interface && interface->restore) {
    status = interface->restore(instance.handle, Restoring::retrieve, &restoring, 0,
                                services.features());
  }
  for (const auto& [key, value] : restoring.values) {
    if (restoring.asked.contains(key)) continue;
    throw Refusal("The plugin " + entry.uri + " does not read the property " + key +
                  ". It reads: " + restoring.listAsked() + ".");
  }
  // The default state has given what `state` leaves out.
  if (status == kSuccess || (status == kStateNoProperty && hasDefault)) return;
  throw Refusal("The plugin " + entry.uri + " refuses its state, of which it reads: " +
                restoring.listAsked() + "." + services.complaint());
}

}  // namespace pwts::lv2
