// Plays a script on a LossFinder of four buffers, and prints its answers. The steps are:
// `picture|pointer|shape ID SEQUENCE TIME` writes a buffer, `arrive ID` brings one, and `idle` is a
// cycle that brings none.
#include <iostream>
#include <string>

#include "video/loss_finder.h"

int main() {
  constexpr int kBuffers = 4;
  pwts::Chunk chunks[kBuffers] = {};
  pwts::HeaderMeta headers[kBuffers] = {};
  pwts::CursorMeta cursors[kBuffers] = {};
  pwts::FrameMarks marks[kBuffers];
  for (int id = 0; id < kBuffers; id++) {
    marks[id].chunk = &chunks[id];
    marks[id].header = &headers[id];
    marks[id].cursor = &cursors[id];
  }
  pwts::LossFinder finder(marks);
  for (std::string step; std::cin >> step;) {
    if (step == "idle") {
      std::cout << (finder.findsMissing() ? "missing " : "none ");
      continue;
    }
    int id;
    std::cin >> id;
    if (step == "arrive") {
      std::cout << finder.countBefore(id) << ' ';
      continue;
    }
    std::cin >> headers[id].sequence >> headers[id].pts;
    chunks[id].size = step == "picture";
    cursors[id].id = 1;
    cursors[id].bitmapOffset = step == "shape";
  }
}
