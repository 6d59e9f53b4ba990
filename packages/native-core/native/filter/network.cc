#include "filter/network.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "dsp/flush_denormals.h"

namespace pwts::filter {
namespace {

size_t countSignals(uint32_t inputs, const std::vector<Network::Wiring>& wirings) {
  size_t count = inputs;
  for (const auto& wiring : wirings) count += wiring.filter->ports.size();
  return count;
}

}  // namespace

Network::Network(uint32_t rate, uint32_t inputs, std::vector<Wiring> wirings,
                 const std::vector<int32_t>& outputs)
    : rate(rate),
      inputCount(inputs),
      outputCount(outputs.size()),
      glideLength_(rate / kGlidesPerSecond),
      cells_(countSignals(inputs, wirings)) {
  checkSources(wirings, outputs);
  Cell* cell = cells_.data() + inputs;
  for (const auto& [filter, sources, values] : wirings) {
    filter->taken = true;
    Step& step = steps_.emplace_back();
    step.filter = filter;
    step.data.resize(sources.size());
    step.part.resize(sources.size());
    for (size_t p = 0; p < sources.size(); p++, cell++) {
      const Port& port = filter->ports[p];
      if (!(cell->isControl = port.control)) continue;
      step.data[p] = &cell->value;
      cell->wanted = cell->goal = cell->value = port.output ? port.initial : values[p];
      if (port.output) continue;
      cell->isSettable = sources[p] == kNone;
      if ((cell->isReadout = port.isReadout)) continue;
      step.controlInputs.push_back(cell);
      cell->glides =
          filter->glideFrames > 0 && !port.jumps && port.values == Port::Values::kContinuous;
      if (!cell->isSettable) cell->source = &cells_[sources[p]].value;
      step.hasLinkedControl |= !cell->isSettable;
    }
  }
  assignPlanes(wirings, outputs);
  for (Step& step : steps_) {
    step.filter->prepare(step.data.data());
    for (Cell* input : step.controlInputs) input->wanted = input->goal = input->value;
  }
  fuseChains(wirings, outputs);
}

void Network::checkSources(const std::vector<Wiring>& wirings,
                           const std::vector<int32_t>& outputs) const {
  const Port networkInput = audioOutput("");
  std::vector<const Port*> earlier(inputCount, &networkInput);
  const auto check = [&](int32_t source, bool control) {
    const auto index = static_cast<size_t>(source);
    if (source == kNone ||
        (index < earlier.size() && earlier[index]->output && earlier[index]->control == control))
      return;
    throw Refusal("A source in a network must be an earlier output of the same kind.");
  };
  std::set<const Filter*> seen;
  for (const auto& [filter, sources, values] : wirings) {
    if (filter->taken || !seen.insert(filter.get()).second)
      throw Refusal("A filter can be one step of one network only.");
    if (sources.size() != filter->ports.size() || values.size() != sources.size())
      throw Refusal("A step needs a source and a value for each port.");
    for (size_t p = 0; p < sources.size(); p++) {
      if (!filter->ports[p].output) check(sources[p], filter->ports[p].control);
    }
    for (const Port& port : filter->ports) earlier.push_back(&port);
  }
  for (const int32_t source : outputs) check(source, false);
}

// A plane is used again once its last reader has run, so that a long chain stays in the cache.
void Network::assignPlanes(const std::vector<Wiring>& wirings,
                           const std::vector<int32_t>& outputs) {
  const auto forEachAudioPort = [&](size_t step, bool output, auto visit) {
    const std::vector<Port>& ports = wirings[step].filter->ports;
    for (size_t p = 0; p < ports.size(); p++) {
      if (!ports[p].control && ports[p].output == output) visit(p, wirings[step].sources[p]);
    }
  };
  std::vector<uint32_t> readers(cells_.size());
  for (size_t s = 0; s < wirings.size(); s++)
    forEachAudioPort(s, false,
                     [&](size_t, int32_t source) { source != kNone&& readers[source]++; });
  for (const int32_t source : outputs) source != kNone&& readers[source]++;

  constexpr int32_t kSilence = 0;
  int32_t planeCount = 1;
  std::vector<int32_t> planeOf(cells_.size(), kNone), spare;
  for (uint32_t c = 0; c < inputCount; c++) planeOf[c] = planeCount++;
  for (size_t s = 0, first = inputCount; s < wirings.size(); first += steps_[s++].data.size()) {
    const bool takesNull = wirings[s].filter->takesNull;
    std::vector<int32_t> freed;
    forEachAudioPort(s, true, [&](size_t p, int32_t) {
      if (takesNull && readers[first + p] == 0) return;
      if (spare.empty()) spare.push_back(planeCount++);
      planeOf[first + p] = spare.back();
      if (readers[first + p] == 0) freed.push_back(spare.back());
      spare.pop_back();
    });
    forEachAudioPort(s, false, [&](size_t p, int32_t source) {
      planeOf[first + p] = source != kNone ? planeOf[source] : takesNull ? kNone : kSilence;
      if (source != kNone && --readers[source] == 0) freed.push_back(planeOf[source]);
    });
    spare.insert(spare.end(), freed.begin(), freed.end());
  }

  float* const* planes = planes_.emplace(planeCount, kMaxFrames);
  size_t signal = 0;
  while (signal < inputCount) inputs_.push_back(planes[planeOf[signal++]]);
  for (Step& step : steps_) {
    for (float*& data : step.data) {
      if (const int32_t plane = planeOf[signal++]; plane != kNone) data = planes[plane];
    }
  }
  for (const int32_t source : outputs)
    outputs_.push_back(planes[source == kNone ? kSilence : planeOf[source]]);
}

void Network::fuseChains(const std::vector<Wiring>& wirings, const std::vector<int32_t>& outputs) {
  std::multiset<int32_t> read(outputs.begin(), outputs.end());
  for (const Wiring& wiring : wirings) read.insert(wiring.sources.begin(), wiring.sources.end());
  Filter* leader = nullptr;
  // The signals of the step before are those from `first` up to `end`.
  int32_t first = inputCount, end = inputCount;
  for (size_t s = 0; s < steps_.size(); s++) {
    Step& step = steps_[s];
    const std::vector<int32_t>& sources = wirings[s].sources;
    bool isOnlyReader = false;
    for (size_t p = 0; p < sources.size(); p++) {
      const Port& port = step.filter->ports[p];
      if (!port.control && !port.output)
        isOnlyReader |= sources[p] >= first && read.count(sources[p]) == 1;
    }
    const bool glides = step.filter->glideFrames > 0;
    step.isAbsorbed =
        leader && !glides && !step.hasLinkedControl && isOnlyReader && leader->absorb(*step.filter);
    if (!step.isAbsorbed) leader = glides ? nullptr : step.filter.get();
    first = std::exchange(end, end + sources.size());
  }
}

void Network::setControl(uint32_t signal, float value) {
  if (signal >= cells_.size() || !cells_[signal].isSettable)
    throw Refusal("Only a control input without a source can be set.");
  if (cells_[signal].isReadout) return;
  cells_[signal].wanted = value;
  changed_ = true;
}

float Network::control(uint32_t signal) const {
  if (signal >= cells_.size() || !cells_[signal].isControl) throw Refusal("That is no control.");
  const Cell& cell = cells_[signal];
  if (cell.isSettable && !cell.isReadout) return cell.wanted;
  return *static_cast<const volatile float*>(cell.source ? cell.source : &cell.value);
}

void Network::run(uint32_t frames) {
  const dsp::FlushDenormals flush;
  if (changed_.load(std::memory_order_relaxed) && changed_.exchange(false)) startGlides();
  hasRun_ = true;
  if (glidingFrames_ > 0) {
    for (Step& step : steps_) {
      if (!step.isAbsorbed) runGliding(step, frames);
    }
    glidingFrames_ -= std::min(glidingFrames_, frames);
    return;
  }
  for (Step& step : steps_) {
    if (step.isAbsorbed) continue;
    if (step.hasLinkedControl) {
      for (Cell* cell : step.controlInputs)
        cell->value = cell->source ? *cell->source : cell->value;
      step.filter->followsLinks = true;
    }
    step.filter->run(step.data.data(), frames);
  }
}

void Network::startGlides() {
  for (Cell& cell : cells_) {
    if (!cell.isSettable || cell.isReadout) continue;
    const float wanted = cell.wanted;
    if (std::exchange(cell.goal, wanted) == wanted) continue;
    cell.framesLeft = hasRun_ && cell.glides ? glideLength_ : 0;
    if (cell.framesLeft == 0) cell.value = wanted;
    // A control that jumps can feed one that glides.
    if (hasRun_) glidingFrames_ = glideLength_;
  }
}

// Each control moves in a straight line through the run. That includes those which other filters
// feed, as their values may follow from a gliding one.
void Network::runGliding(Step& step, uint32_t frames) {
  bool moves = false;
  step.filter->followsLinks = false;
  for (Cell* cell : step.controlInputs) {
    cell->from = cell->value;
    cell->to = cell->source ? *cell->source : cell->goal;
    if (cell->framesLeft > frames)
      cell->to = cell->from + (cell->goal - cell->from) * frames / cell->framesLeft;
    cell->framesLeft -= std::min(cell->framesLeft, frames);
    if (!cell->glides || !std::isfinite(cell->to - cell->from)) {
      cell->from = cell->value = cell->to = cell->source ? *cell->source : cell->goal;
    } else {
      moves |= cell->from != cell->to;
    }
  }
  if (!moves) return step.filter->run(step.data.data(), frames);

  const std::vector<Port>& ports = step.filter->ports;
  for (uint32_t done = 0; done < frames;) {
    for (size_t p = 0; p < ports.size(); p++)
      step.part[p] = step.data[p] && !ports[p].control ? step.data[p] + done : step.data[p];
    const uint32_t count = std::min(step.filter->glideFrames, frames - done);
    done += count;
    const float rest = static_cast<float>(frames - done) / frames;
    for (Cell* cell : step.controlInputs)
      cell->value =
          rest > 0 && cell->from != cell->to ? cell->to + (cell->from - cell->to) * rest : cell->to;
    step.filter->run(step.part.data(), count);
  }
}

void Network::reset() {
  if (!std::exchange(hasRun_, false)) return;
  glidingFrames_ = 0;
  for (Cell& cell : cells_) {
    if (cell.isSettable && !cell.isReadout) cell.value = cell.goal;
    cell.framesLeft = 0;
  }
  for (Step& step : steps_) step.filter->reset();
}

}  // namespace pwts::filter
