#include "audio/pcm_port.h"

#include <algorithm>

namespace pwts {
namespace {

// A buffer has `blocks` of `width` interleaved channels each.
struct Layout {
  explicit Layout(const dsp::ConverterConfig& config)
      : format(config.pcmPort->format),
        blocks(config.pcmPort->planar ? config.graphChannels : 1),
        width(config.graphChannels / blocks),
        stride(width * dsp::sampleBytes(format)) {}

  dsp::SampleFormat format;
  uint32_t blocks, width, stride;
};

}  // namespace

uint32_t pcmCapacity(const Port& port, const dsp::ConverterConfig& config) {
  return port.largestBuffer() / Layout(config).stride;
}

uint32_t readPcm(const Port& port, const Cycle& cycle, const dsp::ConverterConfig& config,
                 float* const* planes, float* const* spare, uint32_t room) {
  const auto [format, blocks, width, stride] = Layout(config);
  const dsp::Kernels& kernels = dsp::fastestKernels();
  uint32_t longest = 0;
  for (const Mix& mix : port.mixes) {
    const uint32_t id = takeBufferId(mix, cycle);
    if (id >= mix.buffers.size() / blocks) continue;
    for (uint32_t block = 0; block < blocks; block++) {
      const auto bytes = mix.buffers[id * blocks + block].content();
      const uint32_t frames = std::min<size_t>(bytes.size() / stride, room);
      if (frames == 0) continue;
      for (uint32_t c = 0; frames > longest && c < config.graphChannels; c++)
        std::fill(planes[c] + longest, planes[c] + frames, 0.f);
      longest = std::max(longest, frames);
      kernels.decode(format, bytes.data(), spare, width, frames);
      for (uint32_t c = 0; c < width; c++) kernels.accumulate(planes[block + c], spare[c], frames);
    }
  }
  return longest;
}

void writePcm(const Port& port, const Cycle& cycle, const dsp::ConverterConfig& config,
              const float* const* planes) {
  const auto [format, blocks, width, stride] = Layout(config);
  const uint32_t count = port.buffers.size() / blocks, bytes = cycle.frames * stride;
  if (count == 0) return;
  // All take turns, as an application may read such a buffer in place, and late.
  const uint32_t id = cycle.count % count;
  for (uint32_t block = 0; block < blocks; block++) {
    const Buffer& buffer = port.buffers[id * blocks + block];
    if (buffer.size < bytes) return;
    dsp::fastestKernels().encode(format, planes + block, buffer.data, width, cycle.frames);
    *buffer.chunk = {0, bytes, static_cast<int32_t>(stride), 0};
  }
  port.offer(id, cycle);
}

void writeEmptyPcm(const Port& port, const Cycle& cycle, uint32_t blocks) {
  const uint32_t count = port.buffers.size() / blocks;
  if (count == 0) return;
  const uint32_t id = cycle.count % count;
  for (uint32_t block = 0; block < blocks; block++) *port.buffers[id * blocks + block].chunk = {};
  port.offer(id, cycle);
}

}  // namespace pwts
