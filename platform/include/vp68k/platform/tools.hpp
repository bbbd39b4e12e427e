#pragma once

// What can be attached to a session, before it first runs. Each does what the option of `vp68k run` does that it names,
// and throws input_error as that would. Files are complete after session::finish().

#include <vp68k/platform/session.hpp>

namespace vp68k {

/// `--gdb`. Gives the address that it listens on. The process then ignores SIGPIPE.
std::string attach_gdb(session& run, const std::string& port);
/// `--check`.
void attach_checks(session& run);
/// `--coverage`.
void attach_coverage(session& run, const std::string& path);
/// `--script` and `--junit`.
void attach_script(session& run, const std::string& path, const std::optional<std::string>& junit_path = {});
/// `--save`.
void attach_save_at_end(session& run, const std::string& path);

enum class disk_mode : std::uint8_t {
    keep_changes,   ///< `--disk`
    discard_writes, ///< `--disk` with `--discard-writes`
    write_to_image, ///< `--write-disk`
};
/// `[DRIVE=]IMAGE`.
void attach_disk(session& run, const std::string& image, disk_mode mode = disk_mode::keep_changes);

/// Once, with the arguments of `--pcap-in` and of `--pcap`.
void attach_pcaps(session& run, const std::vector<std::string>& inputs, const std::vector<std::string>& outputs);

/// `--files`.
void attach_files(session& run, const std::string& folder);

/// Once, with the arguments of `--variable`.
void attach_variables(session& run, const std::vector<std::string>& arguments);

struct trace_options {
    std::optional<std::string> instructions = {}; ///< `--trace-insn`
    std::optional<std::string> bus = {};          ///< `--trace-bus`
    std::optional<std::string> waveform = {};     ///< `--vcd`
    std::optional<std::string> from = {};         ///< `--trace-from`
    std::optional<std::string> to = {};           ///< `--trace-to`
    std::vector<std::string> only = {};           ///< `--trace-only`
    std::optional<std::string> tlm = {};          ///< `--trace-tlm`
    std::vector<std::string> sockets = {};        ///< `--trace-sockets`
};
/// Once.
void attach_traces(session& run, const trace_options& options);

struct statistics_options {
    std::optional<std::string> file = {};         ///< `--stats`
    bool profile = false;                         ///< `--profile`
    std::optional<std::string> report = {};       ///< `--report`
    std::optional<std::string> callgrind = {};    ///< `--callgrind`
    std::optional<std::string> chrome_trace = {}; ///< `--chrome-trace`
};
/// Once. With no file, they are only for session::statistics().
void attach_statistics(session& run, const statistics_options& options = {});

} // namespace vp68k
