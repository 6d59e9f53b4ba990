#pragma once

#include <functional>

namespace pwts {

// Starts a joinable thread that keeps running while another one forks. For that, `body` may write
// only to its stack, to what operator new gave and to shared mappings: to no static or thread-local
// variable, errno included (see rawSyscall). The thread starts with all signals blocked but those
// of faults. Throws std::system_error.
void startForkProofThread(const std::function<void()>& body);

}  // namespace pwts
