#pragma once

// Whoever shares an eventfd can make it blocking and fill or empty it at any moment, and so hold
// up a plain write or read for ever. These calls cannot be held up.

namespace pwts {

// Control thread, before the first `signalForeignEventFd`. Without it that is a plain write.
void prepareForeignEventFds();
void signalForeignEventFd(int fd);
void clearForeignEventFd(int fd);

}  // namespace pwts
