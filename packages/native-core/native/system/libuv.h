#pragma once

#include <uv.h>

// The addon's imports are bound when it loads, as a later binding would be a page fault on the data
// thread. Deno imitates only a part of libuv, so whatever it may lack has to be weak.
#pragma weak uv_backend_fd
#pragma weak uv_backend_timeout
#pragma weak uv_err_name_r
#pragma weak uv_idle_init
#pragma weak uv_idle_start
#pragma weak uv_idle_stop
#pragma weak uv_now
#pragma weak uv_prepare_init
#pragma weak uv_prepare_start
#pragma weak uv_strerror_r
#pragma weak uv_timer_init
#pragma weak uv_timer_start
#pragma weak uv_update_time

namespace pwts {

inline bool hasWholeLibuv() { return uv_backend_fd != nullptr; }

}  // namespace pwts
