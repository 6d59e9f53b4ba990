#pragma once

#include <napi.h>

#include <functional>

#include "cycle/loop.h"

namespace pwts {

// Has this JavaScript thread dispatch `loop`, with realtime priority, for as long as it lives.
// `onClose` runs at the environment's end.
void serve(Napi::Env env, std::shared_ptr<Loop> loop, std::function<void()> onClose);

}  // namespace pwts
