#include "process_pool.hpp"

#include "files.hpp"

#include <vp68k/platform/session.hpp>

#include <boost/asio/io_context.hpp>
#include <boost/process/args.hpp>
#include <boost/process/async_pipe.hpp>
#include <boost/process/child.hpp>
#include <boost/process/exe.hpp>
#include <boost/process/extend.hpp>
#include <boost/process/io.hpp>
#include <boost/process/posix.hpp>

#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include <csignal>
#include <list>

namespace vp68k::detail {
namespace {

namespace process = boost::process;

constexpr int result_descriptor = 3;
constexpr std::size_t longest_errors = 0x100000;

bool give_file(int descriptor, std::string_view content) {
    const int file = ::memfd_create("input", 0);
    return write_all(file, content) && ::lseek(file, 0, SEEK_SET) == 0 && ::dup2(file, descriptor) == descriptor &&
           (file == descriptor || ::close(file) == 0);
}

/// Between fork and exec.
void prepare_child(std::string_view input, const std::vector<std::string_view>& files) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    bool has_files = give_file(STDIN_FILENO, input);
    for (int descriptor = result_descriptor; const std::string_view each : files)
        has_files = has_files && give_file(++descriptor, each);
    if (!has_files) {
        ::perror("vp68k: cannot start itself");
        ::_exit(exit_status::refused);
    }
}

/// Reads a pipe to its end, and keeps the beginning.
class pipe_reader {
public:
    pipe_reader(boost::asio::io_context& context, std::string& text, std::size_t limit)
        : pipe{context}, text_{text}, limit_{limit} {}

    void read_on() { // NOLINT(misc-no-recursion): the handler runs later
        pipe.async_read_some(boost::asio::buffer(block_), [this](boost::system::error_code error, std::size_t count) {
            if (text_.size() < limit_)
                text_.append(block_.data(), count);
            has_ended = static_cast<bool>(error);
            if (!has_ended)
                read_on();
        });
    }

    process::async_pipe pipe;
    bool has_ended = false;

private:
    std::string& text_;
    std::size_t limit_;
    std::array<char, 0x4000> block_{};
};

} // namespace

struct process_pool::child {
    child(boost::asio::io_context& context, std::size_t job)
        : so_far{job}, result{context, so_far.result, std::string::npos},
          errors{context, so_far.errors, longest_errors} {}

    finished so_far;
    pipe_reader result;
    pipe_reader errors;
    process::child running; ///< which kills it, if it is still there
};

struct process_pool::state {
    boost::asio::io_context context;
    std::list<child> children;
};

process_pool::process_pool() : state_{std::make_unique<state>()} {}

process_pool::~process_pool() = default;

std::size_t process_pool::running() const {
    return state_->children.size();
}

std::string process_pool::path_of_file(std::size_t index) {
    return "/proc/self/fd/" + std::to_string(result_descriptor + 1 + index);
}

void process_pool::start(std::size_t job, const std::vector<std::string>& arguments, std::string_view input,
                         const std::vector<std::string_view>& files) try {
    std::signal(SIGCHLD, SIG_DFL); // if it were ignored, exit statuses would be lost
    std::list<child> added;
    child& own = added.emplace_back(state_->context, job);
    own.running =
        process::child{process::exe = "/proc/self/exe",
                       process::args = arguments,
                       process::std_out > process::null,
                       process::std_err > own.errors.pipe,
                       process::posix::fd.bind(result_descriptor, own.result.pipe.native_sink()),
                       process::extend::on_exec_setup([&](auto& /*executor*/) { prepare_child(input, files); })};
    std::move(own.result.pipe).sink().close();
    own.result.read_on(); // NOLINT(bugprone-use-after-move): only the sink has gone
    own.errors.read_on();
    state_->children.splice(state_->children.end(), added);
} catch (const std::system_error& error) {
    throw std::system_error{error.code(), "cannot start a process; lower --jobs"};
}

std::vector<process_pool::finished> process_pool::collect() {
    state_->context.restart();
    state_->context.run_one_for(std::chrono::milliseconds{200});
    std::vector<finished> ended;
    state_->children.remove_if([&](child& each) {
        if (!each.result.has_ended || !each.errors.has_ended)
            return false;
        each.running.wait();
        const int status = each.running.native_exit_code();
        each.so_far.status = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
        ended.push_back(std::move(each.so_far));
        return true;
    });
    return ended;
}

std::size_t process_pool::available_cores() {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? static_cast<std::size_t>(CPU_COUNT(&allowed)) : 1;
}

} // namespace vp68k::detail
