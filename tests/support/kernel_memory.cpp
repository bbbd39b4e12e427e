// For each program that is built with the sanitisers. SystemC never unwinds a thread that waits, so what its stack
// holds would be reported as leaked, and the stack's guards would be found in the next one at that address.

#include <dlfcn.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" void __asan_unpoison_memory_region(const volatile void* start, std::size_t size);
extern "C" void __lsan_register_root_region(const void* start, std::size_t size);
extern "C" void __lsan_unregister_root_region(const void* start, std::size_t size);
extern "C" void __lsan_ignore_object(const void* object);
extern "C" void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom, std::size_t size);
extern "C" void __sanitizer_finish_switch_fiber(void* fake_stack, const void** bottom, std::size_t* size);

namespace {

struct host_stack {
    host_stack() {
        pthread_attr_t thread;
        pthread_getattr_np(pthread_self(), &thread);
        pthread_attr_getstack(&thread, &bottom, &size);
        pthread_attr_destroy(&thread);
    }

    [[nodiscard]] bool holds(const void* frame) const {
        return reinterpret_cast<std::uintptr_t>(frame) - reinterpret_cast<std::uintptr_t>(bottom) < size;
    }

    void* bottom = nullptr;
    std::size_t size = 0;
};

bool is_in_systemc(const void* code) {
    Dl_info found;
    return dladdr(code, &found) != 0 && std::strstr(found.dli_fname, "libsystemc") != nullptr;
}

/// As sc_cor_qt begins, whose header is not installed.
struct coroutine {
    const void* virtual_table;
    std::size_t stack_size;
    const void* stack;
};

void announce_stack(const void* bottom, std::size_t size) {
    void* fake_stack = nullptr;
    __sanitizer_start_switch_fiber(&fake_stack, bottom, size);
    __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
}

} // namespace

/// This is sc_cor_pkg_qt::yield(). As SystemC 2.3.4 comes back to the host's stack, it tells AddressSanitizer that
/// that is empty, and each later exception would cause false reports.
extern "C" [[gnu::weak]] void _ZN7sc_core13sc_cor_pkg_qt5yieldEPNS_6sc_corE(void* package, void* next) {
    static const auto yield =
        reinterpret_cast<void (*)(void*, void*)>(dlsym(RTLD_NEXT, static_cast<const char*>(__func__)));
    thread_local const host_stack stack;
    yield(package, next);
    if (stack.holds(__builtin_frame_address(0)))
        announce_stack(stack.bottom, stack.size);
}

/// This is sc_cor_pkg_qt::abort(). When a thread ends, SystemC does not say whose stack comes next.
extern "C" [[gnu::weak]] void _ZN7sc_core13sc_cor_pkg_qt5abortEPNS_6sc_corE(void* package, const coroutine* next) {
    static const auto abort =
        reinterpret_cast<void (*)(void*, const coroutine*)>(dlsym(RTLD_NEXT, static_cast<const char*>(__func__)));
    announce_stack(next->stack, next->stack_size);
    abort(package, next);
}

/// SystemC never frees its pool of timed events, of which a kernel that is deleted drops those still to come. Its
/// examples free neither their memories nor their payloads.
extern "C" const char* __lsan_default_suppressions() {
    return "leak:sc_core::sc_event_timed::allocate\nleak:tlm/common/src/memory.cpp\nleak:tg_queue_c::enqueue";
}

/// The list of those that were used would be taken for a program's own output.
extern "C" const char* __lsan_default_options() {
    return "print_suppressions=0";
}

extern "C" void* mmap(void* wanted, std::size_t size, int protection, int flags, int file, off_t offset) noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    auto* start = reinterpret_cast<void*>(syscall(SYS_mmap, wanted, size, protection, flags, file, offset));
    if (start != MAP_FAILED && is_in_systemc(__builtin_return_address(0)))
        __lsan_register_root_region(start, size);
    return start;
}

extern "C" int munmap(void* start, std::size_t size) noexcept {
    __asan_unpoison_memory_region(start, size);
    if (is_in_systemc(__builtin_return_address(0))) {
        mprotect(start, size, PROT_READ);
        const auto* words = static_cast<const void* const*>(start);
        for (std::size_t index = 0; index < size / sizeof *words; ++index)
            if (words[index] != nullptr)
                __lsan_ignore_object(words[index]);
        __lsan_unregister_root_region(start, size);
    }
    return static_cast<int>(syscall(SYS_munmap, start, size));
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
