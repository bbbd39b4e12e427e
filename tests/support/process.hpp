#pragma once

// Running programs, for the tests and the benchmark.

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <string>
#include <vector>

namespace vp68k::test {

using command = std::vector<std::string>;

/// A path under the build folder.
std::string built(std::string_view relative);

/// A path in a folder of this process's own, which goes away with it.
std::string scratch(std::string_view name);
/// Makes a file there, and returns its path.
std::string make_file(std::string_view name, std::string_view content);
std::string content_of(const std::filesystem::path& path);

struct finished_process {
    int status = 0; ///< the exit status, or minus the signal that ended it
    std::string output;
    std::string errors;
    double seconds = 0;
    double processor_seconds = 0;
    long peak_kib = 0;
};

class process {
public:
    static constexpr int nothing = -1;

    /// With `nothing`, input is empty and output is collected.
    explicit process(const command& words, int input = nothing, int output = nothing);
    ~process();
    process(const process&) = delete;
    process& operator=(const process&) = delete;

    [[nodiscard]] pid_t id() const { return id_; }
    void send_signal(int number) const;
    /// Throws if the collected output does not come to hold the text within half a minute.
    void await_output(std::string_view text) const;
    /// The rest of the line of standard error that has this text, once it has come.
    [[nodiscard]] std::string await_message(std::string_view text) const;
    finished_process finish();

private:
    std::string await(const std::string& path, std::string_view text) const;

    pid_t id_ = 0;
    std::string output_path_;
    std::string errors_path_;
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

/// The input comes from a regular file.
finished_process run(const command& words, std::string_view input = {});
/// The same, but throws unless it succeeds. Returns the output.
std::string output_of(const command& words);

/// What `vp68k run` did.
struct finished_run : finished_process {
    std::uint64_t clocks = 0;
    std::uint64_t instructions = 0;
    std::uint64_t bus_cycles = 0;
    std::string digest;
    std::string statistics; ///< all that does not depend on the host
};

finished_run run_firmware(command arguments, std::string_view input = {});
/// A line for each value that differs between two JSON texts.
std::string differences(const std::string& one, const std::string& other);

} // namespace vp68k::test
