#include "convolution/faint_ends.h"
#include "convolution/history.h"
#include "convolution/measured_head.h"
#include "convolution/response_settings.h"

namespace pwts::convolution {
namespace {

using namespace filter;

constexpr size_t kMaxPositions = 1 << 17;
constexpr uint32_t kFadesPerSecond = 50;

std::shared_ptr<const MeasuredHead> headOf(const Settings& settings) {
  const auto &numbers = checkedSamples(settings["positions"]),
             &responses = checkedSamples(settings["responses"]);
  if (numbers.size() % 3 != 0 || numbers.size() > 3 * kMaxPositions)
    throw Refusal("A spatializer takes up to 131,072 positions, of three numbers each.");
  std::vector<Point> positions(numbers.size() / 3);
  for (size_t i = 0; i < numbers.size(); i++) positions[i / 3][i % 3] = numbers[i];
  if (responses.size() % (2 * positions.size()) != 0)
    throw Refusal("A spatializer needs two responses for each position, all of one length.");
  const uint32_t from = settings["responseRate"].number(1000, 768000, settings.rate());
  return MeasuredHead::share({positions, settings["spherical"].flag(), responses, from},
                             settings.rate(), settings.instructionSet());
}

// There are two banks of responses, with one for each ear. A move fills the idle bank and fades to
// it. Both convolve the same history, so the new one has its whole tail from the first frame.
class Spatializer : public Filter {
 public:
  explicit Spatializer(const Settings& settings)
      : head_(headOf(settings)),
        gain_(settings["gain"].number(-1e12, 1e12, 1) *
              head_->levellingGain(settings["normalize"].flag())),
        section_(sectionOf(settings)),
        fadeFrames_(settings.rate() / kFadesPerSecond),
        partitions_(kHeadFrames, (head_->frames + kHeadFrames - 1) / kHeadFrames, 4,
                    settings.instructionSet()) {
    ports = {audioOutput("Out L"),
             audioOutput("Out R"),
             audioInput("In"),
             controlInput("Azimuth", 0, 0, 360),
             controlInput("Elevation", 0, -90, 90),
             controlInput("Radius", 1, 0, 100),
             latencyOutput(settings)};
  }

  void run(float* const* data, uint32_t frames) override {
    if (const Point wanted = placeOf(data); !started_ || (fadeLeft_ == 0 && wanted != place_)) {
      moveTo(wanted);
      fadeLeft_ = started_ ? fadeFrames_ : 0;
      started_ = true;
    }
    history_.take(data[kIn], frames, [&](uint32_t done, uint32_t count) {
      for (uint32_t ear = 0; ear < 2; ear++) runEar(ear, data[ear] + done, count);
      fadeLeft_ -= std::min(fadeLeft_, count);
      if ((history_.now + count) % kHeadFrames == 0) partitions_.advance();
    });
  }

  void reset() override {
    history_.reset();
    partitions_.reset();
    started_ = false;
  }

 private:
  static constexpr int kIn = 2, kAzimuth = 3;

  // A linked control can have any value. A radius of 0 would have no direction.
  static Point placeOf(float* const* data) {
    Point place;
    for (int i = 0; i < 3; i++)
      place[i] = std::isfinite(*data[kAzimuth + i]) ? *data[kAzimuth + i] : 0;
    place[2] = std::clamp(place[2], 1e-6f, 1e6f);
    return place;
  }

  void moveTo(const Point& place) {
    place_ = place;
    bank_ = !bank_;
    const Directions::Mix mix = head_->directions.mixFor(place);
    for (uint32_t ear = 0; ear < 2; ear++) learnEar(ear, mix);
  }

  // Goes backwards, as a faint end can be longer than a partition.
  void learnEar(uint32_t ear, const Directions::Mix& mix) {
    const float zeros[kHeadFrames] = {};
    bool isEnd = true;
    for (uint32_t end = head_->frames, first; end > 0; end = first) {
      first = (end - 1) / kHeadFrames * kHeadFrames;
      float samples[kHeadFrames] = {};
      for (const auto& [measurement, weight] : mix) {
        const float* const measured = head_->response(measurement, ear) + first;
        const float scale = weight * gain_;
        for (size_t i = 0; weight > 0 && i < end - first; i++) samples[i] += scale * measured[i];
      }
      if (isEnd || end == section_ || end == 2 * section_) isEnd = silenceFaintEnd(samples) == 0;
      for (float& sample : samples) sample /= kHeadFrames;
      partitions_.learn(2 * bank_ + ear, first / kHeadFrames, samples, zeros);
    }
  }

  void runEar(uint32_t ear, float* output, uint32_t frames) {
    alignas(64) float block[kHeadFrames];
    std::copy_n(convolveHead(partitions_, 2 * bank_ + ear, history_, block), frames, output);
    if (fadeLeft_ == 0) return;
    const float* const old = convolveHead(partitions_, 2 * !bank_ + ear, history_, block);
    for (uint32_t i = 0; i < std::min(frames, fadeLeft_); i++)
      output[i] += (old[i] - output[i]) * (fadeLeft_ - i) / fadeFrames_;
  }

  const std::shared_ptr<const MeasuredHead> head_;
  const float gain_;
  const uint32_t section_, fadeFrames_;
  Partitions partitions_;
  History history_{2 * kHeadFrames};
  Point place_{};
  bool started_ = false, bank_ = false;
  uint32_t fadeLeft_ = 0;
};

const Kind kSpatializer("spatializer", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Spatializer>(settings);
});

}  // namespace
}  // namespace pwts::convolution
