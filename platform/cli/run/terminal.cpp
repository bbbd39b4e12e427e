#include "terminal.hpp"

#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <initializer_list>
#include <tuple>

namespace vp68k::cli {
namespace {

// Signal handlers can reach nothing but globals.
termios saved_mode;
volatile std::sig_atomic_t mode_is_saved = 0;
volatile std::sig_atomic_t received_signal = 0;

void restore_mode() {
    if (mode_is_saved != 0)
        tcsetattr(STDIN_FILENO, TCSANOW, &saved_mode);
}

/// A write to a pipe that nobody reads gives up after a few of these.
void interrupt_each_second(int /*number*/) {
    struct sigaction action {};
    action.sa_handler = interrupt_each_second;
    sigaction(SIGALRM, &action, nullptr);
    alarm(1);
}

void ask_for_end(int number) {
    restore_mode();
    received_signal = number;
    interrupt_each_second(number);
}

void die_tidily(int number) {
    restore_mode();
    std::raise(number);
}

void handle_once(int number, void (*handler)(int)) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) // as under nohup
        return;
    action.sa_handler = handler;
    action.sa_flags = SA_RESETHAND;
    sigaction(number, &action, nullptr);
}

} // namespace

void prepare_process() {
    std::signal(SIGXFSZ, SIG_IGN); // the failed write is reported instead
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
        if (fcntl(stream, F_GETFD) < 0)
            std::ignore = open("/dev/null", O_RDONLY);
}

terminal_guard::terminal_guard(bool reading) {
    std::signal(SIGPIPE, SIG_IGN); // the failed write is reported instead
    for (const int number : {SIGINT, SIGTERM, SIGHUP})
        handle_once(number, ask_for_end);
    if (!reading || tcgetattr(STDIN_FILENO, &saved_mode) != 0)
        return;

    mode_is_saved = 1;
    for (const int number : {SIGQUIT, SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU})
        handle_once(number, die_tidily);
    termios mode = saved_mode;
    cfmakeraw(&mode);
    mode.c_oflag = saved_mode.c_oflag; // so that a bare LF still starts a new line
    raw_ = tcsetattr(STDIN_FILENO, TCSANOW, &mode) == 0;
}

terminal_guard::~terminal_guard() {
    restore_mode();
    mode_is_saved = 0;
}

bool terminal_guard::may_read_input() {
    const pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground <= 0 || foreground == getpgrp();
}

int terminal_guard::pending_signal() {
    return received_signal;
}

} // namespace vp68k::cli
