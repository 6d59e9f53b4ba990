#pragma once

#include <napi.h>

#include "cycle/node.h"

namespace pwts {

// Reads a CycleSnapshot, checking that every record and buffer lies within its mapping.
std::shared_ptr<Snapshot> snapshotFrom(Napi::Value value);

}  // namespace pwts
