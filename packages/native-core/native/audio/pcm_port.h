#pragma once

// A port that carries all channels in a sample format of its own, as session managers ask for
// when DSP ports are switched off. A planar port has one `Buffer` for each channel of each buffer.

#include "cycle/port.h"
#include "dsp/converter.h"

namespace pwts {

// The most frames that one of the port's buffers holds.
uint32_t pcmCapacity(const Port& port, const dsp::ConverterConfig& config);
// Sums an input's links into `planes`, and returns the frames of the longest, at most `room`.
// `spare` needs the same room.
uint32_t readPcm(const Port& port, const Cycle& cycle, const dsp::ConverterConfig& config,
                 float* const* planes, float* const* spare, uint32_t room);
// Offers `cycle.frames` of the planes to every link, if a buffer holds them.
void writePcm(const Port& port, const Cycle& cycle, const dsp::ConverterConfig& config,
              const float* const* planes);
// Offers a buffer of `blocks` blocks with no frames. Given no buffer at all, the stock mixer for
// floats overruns its memory.
void writeEmptyPcm(const Port& port, const Cycle& cycle, uint32_t blocks);

}  // namespace pwts
