#pragma once

// A port as one channel of audio.

#include "cycle/port.h"

namespace pwts {

// Whether all links that offer samples offer `frames` of them.
bool allOffer(const std::vector<Port>& inputs, const Cycle& cycle, uint32_t frames);
// The sum of an input's links: in place where one link has it all, else gathered in `scratch`.
const float* readSamples(const Port& port, const Cycle& cycle, float* scratch);
// Where to write an output's samples: a shared buffer, or `scratch` if there is none to fit.
float* beginSamples(const Port& port, const Cycle& cycle, float* scratch);
// Offers what was written to every link, after a cycle's last part.
void finishSamples(const Port& port, const Cycle& cycle);

}  // namespace pwts
