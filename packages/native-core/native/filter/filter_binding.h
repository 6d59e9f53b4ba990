#pragma once

#include "filter/filter.h"
#include "system/handle.h"

namespace pwts {

filter::Settings toSettings(Napi::Value given, const std::string& name, int depth = 0);

// An object with the filter's `handle`, `ports` and `latency`.
Napi::Value describeFilter(Napi::Env env, std::shared_ptr<filter::Filter> filter);

}  // namespace pwts
