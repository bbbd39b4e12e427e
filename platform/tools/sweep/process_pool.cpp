#include "process_pool.hpp"

#include "files.hpp"

#include <vp68k/platform/session.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr int result_descriptor = 3;
constexpr std::size_t longest_errors = 0x100000;

int checked(int result) {
    if (result < 0)
        throw std::system_error{errno, std::generic_category(), "cannot start a process; lower --jobs"};
    return result;
}

bool give_file(int descriptor, std::string_view content) {
    const int file = ::memfd_create("input", 0);
    return write_all(file, content) && ::lseek(file, 0, SEEK_SET) == 0 && ::dup2(file, descriptor) == descriptor &&
           (file == descriptor || ::close(file) == 0);
}

[[noreturn]] void become_child(const std::vector<char*>& words, std::string_view input,
                               const std::vector<std::string_view>& files, int result, int errors) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    ::dup2(errors, STDERR_FILENO);
    ::dup2(::open("/dev/null", O_WRONLY | O_CLOEXEC), STDOUT_FILENO);
    ::dup2(result, result_descriptor);
    ::fcntl(result_descriptor, F_SETFD, 0);
    bool has_files = give_file(STDIN_FILENO, input);
    for (int descriptor = result_descriptor; const std::string_view each : files)
        has_files = has_files && give_file(++descriptor, each);
    if (has_files)
        ::execv("/proc/self/exe", words.data());
    ::perror("vp68k: cannot start itself");
    ::_exit(exit_status::refused);
}

void read_some(int& pipe, std::string& text, std::size_t limit) {
    std::array<char, 0x4000> block{};
    const ssize_t count = ::read(pipe, block.data(), block.size());
    if (count > 0 && text.size() < limit)
        text.append(block.data(), static_cast<std::size_t>(count));
    else if (count == 0 || (count < 0 && errno != EINTR))
        ::close(std::exchange(pipe, -1));
}

int status_of(pid_t id) {
    int status = 0;
    while (::waitpid(id, &status, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

} // namespace

std::string process_pool::path_of_file(std::size_t index) {
    return "/proc/self/fd/" + std::to_string(result_descriptor + 1 + index);
}

process_pool::~process_pool() {
    for (const child& each : children_) {
        ::kill(each.id, SIGKILL);
        status_of(each.id);
        for (const int pipe : each.pipes)
            ::close(pipe);
    }
}

void process_pool::start(std::size_t job, std::vector<std::string> arguments, std::string_view input,
                         const std::vector<std::string_view>& files) {
    std::signal(SIGCHLD, SIG_DFL); // if it were ignored, exit statuses would be lost
    arguments.insert(arguments.begin(), "vp68k");
    std::vector<char*> words(arguments.size() + 1);
    for (std::size_t index = 0; index < arguments.size(); ++index)
        words[index] = arguments[index].data();
    std::array<int, 2> result{};
    std::array<int, 2> errors{};
    checked(::pipe2(result.data(), O_CLOEXEC));
    checked(::pipe2(errors.data(), O_CLOEXEC));
    const pid_t id = checked(::fork());
    if (id == 0)
        become_child(words, input, files, result[1], errors[1]);
    ::close(result[1]);
    ::close(errors[1]);
    children_.push_back({id, {result[0], errors[0]}, {job}});
}

std::vector<process_pool::finished> process_pool::collect() {
    constexpr int patience_ms = 200;
    std::vector<pollfd> watched;
    for (const child& each : children_)
        for (const int pipe : each.pipes)
            watched.push_back({pipe, POLLIN, 0});
    ::poll(watched.data(), watched.size(), patience_ms);

    std::vector<finished> ended;
    for (std::size_t index = children_.size(); index-- > 0;) {
        auto& [id, pipes, so_far] = children_[index];
        if (watched[2 * index].revents != 0)
            read_some(pipes[0], so_far.result, std::string::npos);
        if (watched[2 * index + 1].revents != 0)
            read_some(pipes[1], so_far.errors, longest_errors);
        if (pipes[0] >= 0 || pipes[1] >= 0)
            continue;
        so_far.status = status_of(id);
        ended.push_back(std::move(so_far));
        children_.erase(children_.begin() + static_cast<std::ptrdiff_t>(index));
    }
    return ended;
}

std::size_t process_pool::available_cores() {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<std::size_t>(CPU_COUNT(&allowed)) : 1;
}

} // namespace vp68k::detail
