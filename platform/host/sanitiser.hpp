#pragma once

#include <pthread.h>

#include <cstddef>
#include <cstdint>

// Null unless the program has AddressSanitizer.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" [[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom, std::size_t size);
extern "C" [[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** bottom, std::size_t* size);
// NOLINTEND(readability-identifier-naming)

namespace vp68k::detail {

/// SystemC 2.3.4 tells AddressSanitizer that the main stack is empty, and each later exception then causes false
/// reports. Does nothing in one of SystemC's threads.
inline void show_stack_to_sanitiser() {
    pthread_attr_t thread;
    if (&__sanitizer_start_switch_fiber == nullptr || pthread_getattr_np(pthread_self(), &thread) != 0)
        return;
    void* bottom = nullptr;
    std::size_t size = 0;
    pthread_attr_getstack(&thread, &bottom, &size);
    pthread_attr_destroy(&thread);
    if (reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) - reinterpret_cast<std::uintptr_t>(bottom) >= size)
        return;
    void* fake_stack = nullptr;
    __sanitizer_start_switch_fiber(&fake_stack, bottom, size);
    __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
}

} // namespace vp68k::detail
