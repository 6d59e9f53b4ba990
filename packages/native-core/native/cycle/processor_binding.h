#pragma once

#include "cycle/node.h"
#include "system/handle.h"

namespace pwts {

template <class Kind>
std::shared_ptr<Kind> processorOf(Napi::Value value) {
  auto processor = std::dynamic_pointer_cast<Kind>(Handle::unwrap<Processor>(value));
  if (!processor) throw Napi::TypeError::New(value.Env(), "The processor is of another kind");
  return processor;
}

}  // namespace pwts
