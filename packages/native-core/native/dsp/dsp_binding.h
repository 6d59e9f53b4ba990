#pragma once

#include <napi.h>

#include "dsp/converter.h"

namespace pwts {

// Reads and checks the options that dsp.ts passes.
dsp::ConverterConfig converterConfigOf(Napi::Object options);
void registerArrayConverter(Napi::Env env, Napi::Object exports);

}  // namespace pwts
