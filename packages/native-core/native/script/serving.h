#pragma once

#include <napi.h>

#include "cycle/loop.h"

namespace pwts {

// Has this JavaScript thread dispatch `loop`, with realtime priority, for as long as it lives.
// While cycles come and end, the thread keeps postponing the timerfd `alarm`, which spares its
// watchdog from looking. `onClose` runs at the environment's end.
void serve(Napi::Env env, std::shared_ptr<Loop> loop, int alarm, void (*onClose)());

// Tells a serving thread that one of its nodes drives.
void noteDriving();

}  // namespace pwts
