#include "cycle/transport.h"

namespace pwts {
namespace {

constexpr uint32_t kSyncBits = Activation::kPendingSync | Activation::kPendingNewPosition;

void seek(Segment& current, Segment wanted, uint64_t elapsed) {
  if (!(wanted.bar.flags & Segment::kValid)) wanted.bar = current.bar;
  if (!(wanted.video.flags & Segment::kValid)) wanted.video = current.video;
  if (wanted.start == 0) wanted.start = elapsed;
  current = wanted;
}

}  // namespace

void Transport::advance(const Snapshot& snapshot) {
  Activation& own = *snapshot.activation;
  Position& position = *snapshot.position;
  Segment& segment = position.segments[0];
  const uint32_t command = own.command.exchange(Activation::kNoCommand);
  const uint32_t seeker = own.repositionOwner.exchange(0);

  bool moved = false, ready = true;
  for (const Target& target : snapshot.targets) {
    const Activation& peer = *target.activation;
    if (target.nodeId == readOnce(own.barOwner)) segment.bar = peer.segment.bar;
    if (target.nodeId == readOnce(own.videoOwner)) segment.video = peer.segment.video;
    if (target.nodeId == seeker && !moved) {
      seek(segment, peer.reposition, elapsed_);
      moved = true;
    }
    if (&peer != &own && peer.status != Activation::kInactive && target.nodeId != position.clock.id)
      ready &= !(peer.bits & Activation::kPendingSync);
  }

  uint32_t state = readOnce(position.state);
  const bool starts = command == Activation::kStartTransport;
  if (command == Activation::kStopTransport) state = Position::kStopped;
  if (starts || (moved && state != Position::kStopped)) {
    state = Position::kStarting;
    syncDeadline_ = position.clock.nsec + Activation::kUsualSyncNanoseconds;
  } else if (state == Position::kStarting && (ready || position.clock.nsec > syncDeadline_)) {
    state = Position::kRunning;
  }
  if (moved || command != Activation::kNoCommand) {
    for (const Target& target : snapshot.targets) {
      if (moved || starts) {
        target.activation->bits |= kSyncBits;
      } else {
        target.activation->bits &= ~kSyncBits;
      }
    }
  }
  position.state = state;
  if (state == Position::kRunning) elapsed_ += position.clock.duration;
  position.offset = position.clock.position - elapsed_;
}

}  // namespace pwts
