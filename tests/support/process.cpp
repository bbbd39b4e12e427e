#include "process.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>
#include <thread>

namespace vp68k::test {
namespace {

struct scratch_folder {
    std::string path = (std::filesystem::temp_directory_path() / "vp68k-XXXXXX").string();

    scratch_folder() {
        if (mkdtemp(path.data()) == nullptr)
            throw std::system_error{errno, std::generic_category(), path};
    }
    ~scratch_folder() {
        std::error_code ignored;
        if (std::getenv("VP68K_KEEP_SCRATCH") == nullptr)
            std::filesystem::remove_all(path, ignored);
    }
};

std::string unique_scratch_file() {
    static unsigned count = 0;
    return make_file(fmt::format("stream-{}", ++count), "");
}

double seconds_of(const timeval& time) {
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
}

} // namespace

std::string built(std::string_view relative) {
    return fmt::format("{}/{}", VP68K_BUILD_DIR, relative);
}

std::string scratch(std::string_view name) {
    static const scratch_folder folder;
    return fmt::format("{}/{}", folder.path, name);
}

std::string make_file(std::string_view name, std::string_view content) {
    std::ofstream{scratch(name), std::ios::binary} << content;
    return scratch(name);
}

std::string content_of(const std::filesystem::path& path) {
    std::ostringstream content;
    content << std::ifstream{path, std::ios::binary}.rdbuf();
    return content.str();
}

process::process(const command& words, int input, int output)
    : output_path_{unique_scratch_file()}, errors_path_{unique_scratch_file()} {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    const auto connect = [&](int stream, int descriptor, const char* otherwise) {
        if (descriptor != nothing)
            posix_spawn_file_actions_adddup2(&actions, descriptor, stream);
        else
            posix_spawn_file_actions_addopen(&actions, stream, otherwise, O_RDWR, 0);
    };
    connect(STDIN_FILENO, input, "/dev/null");
    connect(STDOUT_FILENO, output, output_path_.c_str());
    connect(STDERR_FILENO, nothing, errors_path_.c_str());

    // A shell starts its background jobs with SIGINT ignored, which the program must not inherit.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t all_signals;
    sigfillset(&all_signals);
    posix_spawnattr_setsigdefault(&attributes, &all_signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

    std::vector<char*> arguments;
    for (const std::string& word : words)
        arguments.push_back(const_cast<char*>(word.c_str()));
    arguments.push_back(nullptr);
    const int error = posix_spawnp(&id_, arguments[0], &actions, &attributes, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (error != 0)
        throw std::system_error{error, std::generic_category(), words[0]};
}

process::~process() {
    if (id_ != 0) {
        kill(id_, SIGKILL);
        waitpid(id_, nullptr, 0);
    }
}

void process::send_signal(int number) const {
    kill(id_, number);
}

/// Returns what follows the text.
std::string process::await(const std::string& path, std::string_view text) const {
    for (;; std::this_thread::sleep_for(std::chrono::milliseconds{2})) {
        const std::string content = content_of(path);
        if (const std::size_t found = content.find(text); found != std::string::npos)
            return content.substr(found + text.size());
        if (std::chrono::steady_clock::now() - began_ > std::chrono::seconds{30})
            throw std::runtime_error{fmt::format("\"{}\" never came, only \"{}\"", text, content)};
    }
}

void process::await_output(std::string_view text) const {
    await(output_path_, text);
}

std::string process::await_message(std::string_view text) const {
    const std::string rest = await(errors_path_, text);
    return rest.substr(0, rest.find('\n'));
}

finished_process process::finish() {
    int status = 0;
    rusage usage{};
    wait4(std::exchange(id_, 0), &status, 0, &usage);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began_;
    const auto take = [](const std::string& path) {
        std::string content = content_of(path);
        std::filesystem::remove(path);
        return content;
    };
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status),
            take(output_path_),
            take(errors_path_),
            elapsed.count(),
            seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime),
            usage.ru_maxrss};
}

finished_process run(const command& words, std::string_view input) {
    const int descriptor = open(make_file("input", input).c_str(), O_RDONLY | O_CLOEXEC);
    process running{words, descriptor};
    close(descriptor);
    return running.finish();
}

std::string output_of(const command& words) {
    const finished_process result = run(words);
    if (result.status != 0)
        throw std::runtime_error{
            fmt::format("{} failed with {}: {}", words[0], result.status, result.errors.substr(0, 2000))};
    return result.output;
}

finished_run run_firmware(command arguments, std::string_view input) {
    const std::string statistics = make_file("statistics.json", "{}");
    arguments.insert(arguments.begin(), {built("bin/vp68k"), "run", "--stats", statistics});
    const finished_process result = run(arguments, input);
    auto figures = nlohmann::json::parse(content_of(statistics));
    figures.erase("host_seconds");
    return {result,
            figures.value("clocks", std::uint64_t{}),
            figures.value("instructions", std::uint64_t{}),
            figures.value("bus_cycles", std::uint64_t{}),
            figures.value("state_digest", ""),
            figures.dump()};
}

std::string differences(const std::string& one, const std::string& other) {
    if (one == other || one.empty() || other.empty())
        return one == other ? "" : "one is empty";
    const auto first = nlohmann::json::parse(one);
    std::string lines;
    for (const auto& change : nlohmann::json::diff(first, nlohmann::json::parse(other)))
        lines += fmt::format("{}: {} against {}\n", change["path"].dump(),
                             first.value(nlohmann::json::json_pointer{change["path"]}, nlohmann::json{}).dump(),
                             change.value("value", nlohmann::json{}).dump());
    return lines;
}

} // namespace vp68k::test
