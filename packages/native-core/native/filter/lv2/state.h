#pragma once

#include "filter/lv2/catalog.h"
#include "filter/lv2/services.h"
#include "filter/settings.h"

namespace pwts::lv2 {

// Gives a new instance the default state of its description, and then `state`: a text for each
// property's URI. Throws a Refusal for a property or a value that the plugin does not take.
void restoreState(const Entry& entry, Made& instance, Services& services,
                  const filter::Settings& state);

template <class Interface>
const Interface* extensionOf(const Made& instance, const char* uri) {
  const auto extension = instance.descriptor->extension;
  return extension ? static_cast<const Interface*>(extension(uri)) : nullptr;
}

}  // namespace pwts::lv2
