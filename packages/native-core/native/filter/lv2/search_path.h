#pragma once

#include <string>

namespace pwts::lv2 {

// Makes a list of folders, as in LV2_PATH, safe for liblilv: that crashes on a relative folder, and
// waits for good on a FIFO. An empty list stands for LV2_PATH, and the result is empty if liblilv
// is to choose. Throws a Refusal.
std::string checkSearchPath(std::string folders);

}  // namespace pwts::lv2
