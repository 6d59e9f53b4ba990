// Included once for each instruction set.
//
// A section must wait for its own last output, so one alone leaves the processor idle. Here each
// lane is a section, and works one frame behind the lane that feeds it. Samples enter at the top
// lane and leave at lane 0. The pipeline fills and drains within each call, so it adds no latency.

// One frame of one section, or of one in each lane. The order of the operations is stock's.
template <class Coefficients, class Lanes>
[[gnu::always_inline]] inline Lanes advance(const Coefficients& c, Lanes x, Lanes& s1, Lanes& s2) {
  const Lanes y = c.b0 * x + s1;
  s1 = (c.b1 * x + s2) - c.a1 * y;
  s2 = c.b2 * x - c.a2 * y;
  return y;
}

template <int kVectors>
class Pipeline {
 public:
  static constexpr int kDepth = kVectors * kLanes;

  // Lanes without a section pass their samples on.
  Pipeline(Section* const* sections, int count) {
    for (int v = 0; v < kVectors; v++) stages_[v].b0 += 1;
    for (int i = 0; i < count; i++) {
      Stage& stage = stages_[i / kLanes];
      const Section& section = *sections[i];
      const int lane = laneOf(i);
      stage.b0[lane] = section.b0, stage.b1[lane] = section.b1, stage.b2[lane] = section.b2;
      stage.a1[lane] = section.a1, stage.a2[lane] = section.a2;
      stage.s1[lane] = section.s1, stage.s2[lane] = section.s2;
    }
  }

  void run(const float* in, float* out, int frames) {
    constexpr int kLag = kDepth - 1;
    // A local copy stays in registers.
    Stage stages[kVectors];
    for (int v = 0; v < kVectors; v++) stages[v] = stages_[v];
    int time = 0;
    for (; time < kLag; time++) tick<true>(stages, time < frames ? in[time] : 0, time, frames);
    for (; time < frames; time++) out[time - kLag] = tick<false>(stages, in[time], time, frames);
    for (; time < frames + kLag; time++) out[time - kLag] = tick<true>(stages, 0, time, frames);
    for (int v = 0; v < kVectors; v++) stages_[v].s1 = stages[v].s1, stages_[v].s2 = stages[v].s2;
  }

  void save(Section* const* sections, int count) const {
    for (int i = 0; i < count; i++) {
      sections[i]->s1 = stages_[i / kLanes].s1[laneOf(i)];
      sections[i]->s2 = stages_[i / kLanes].s2[laneOf(i)];
    }
  }

 private:
  struct Stage {
    Vector b0, b1, b2, a1, a2, s1, s2, y;
  };

  static int laneOf(int section) { return kLanes - 1 - section % kLanes; }

  // At either end of a call, a lane whose frame lies outside of it keeps its state.
  template <bool kAtEnd>
  [[gnu::always_inline]] static float tick(Stage* stages, float sample, int time, int frames) {
#pragma GCC unroll 4
    for (int v = kVectors - 1; v >= 0; v--) {
      Stage& stage = stages[v];
      const Vector feed = v > 0 ? stages[v - 1].y : sample - Vector{};
      const Vector x = __builtin_shuffle(stage.y, feed, kLane + 1);
      Vector s1 = stage.s1, s2 = stage.s2;
      stage.y = advance(stage, x, s1, s2);
      const Indices frame = kLane + (time - v * kLanes - (kLanes - 1));
      const Indices isInside = kAtEnd ? (frame >= 0) & (frame < frames) : kLane >= 0;
      stage.s1 = isInside ? s1 : stage.s1;
      stage.s2 = isInside ? s2 : stage.s2;
    }
    return stages[kVectors - 1].y[0];
  }

  Stage stages_[kVectors] = {};
};

// Runs 1 to kDeepest sections with as few vectors as hold them.
template <int kVectors>
void runPipeline(Section* const* sections, int count, const float* in, float* out, int frames) {
  if constexpr (kVectors * kLanes < kDeepest) {
    if (count > kVectors * kLanes)
      return runPipeline<kVectors + 1>(sections, count, in, out, frames);
  }
  Pipeline<kVectors> pipeline(sections, count);
  pipeline.run(in, out, frames);
  pipeline.save(sections, count);
}

constexpr auto runSections = &runPipeline<1>;
