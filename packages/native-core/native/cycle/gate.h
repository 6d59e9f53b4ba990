#pragma once

#include "cycle/driver.h"

namespace pwts {

// Takes a node's turns for it, so that the node, its guest, needs none of the graph's records. The
// graph sees the gate as a follower. The guest sees a stand-in for the driver, with a copy of the
// clock. Whatever the guest does, the gate ends its turn once, and in time.
class Gate {
 public:
  // `snapshot` has a `guest`.
  Gate(const Snapshot& snapshot, Driver& timer)
      : snapshot_(snapshot),
        own_(*snapshot.activation),
        guest_(*snapshot.guest->node.activation),
        timer_(timer) {}

  // When the gate's turn has come.
  void open();
  // When the guest says that it has finished, or the timer fires.
  void check();

 private:
  bool isAsync() const { return readOnce(own_.flags) & Activation::kAsync; }
  void armGuest();

  const Snapshot& snapshot_;
  Activation &own_, &guest_;
  Driver& timer_;
};

}  // namespace pwts
