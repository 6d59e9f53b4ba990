// JavaScript holds fds as numbers, and a worker can end before it closes them. So each such fd
// belongs to a group, which closes what is left of it. An environment has a group of its own.
#pragma once

#include <napi.h>

namespace pwts {

// Puts a new fd into the environment's group, and gives it as a number.
Napi::Value ownedFd(Napi::Env env, int fd);
// The same for the public API, whose caller may pass the fd to a thread that outlives this one.
// Only a plugin's worker puts it into a group.
Napi::Value callersFd(Napi::Env env, int fd);
// Takes an fd out of its group. Call it before closing the fd.
void disownFd(int fd);

}  // namespace pwts
