#include <vp68k/platform/tools.hpp>

#include "check_tool.hpp"
#include "coverage.hpp"
#include "files.hpp"
#include "gdb_server.hpp"
#include "host_calls.hpp"
#include "media/pcap_files.hpp"
#include "script_runner.hpp"
#include "trace_outputs.hpp"
#include "variables.hpp"

#include <csignal>

namespace vp68k {
namespace {

class coverage_tool : public detail::tool {
public:
    coverage_tool(detail::session_parts& parts, const std::string& path)
        : file_{parts.outputs.open(path, "--coverage")}, counts_{parts.views} {}

    void finish(detail::verdict& /*outcome*/) override { counts_.write(*file_); }

private:
    detail::output_file* file_;
    detail::coverage counts_;
};

detail::session_parts& unstarted(session& run) {
    detail::session_parts::require_elaboration();
    return run.parts();
}

} // namespace

std::string attach_gdb(session& run, const std::string& port) {
    std::signal(SIGPIPE, SIG_IGN); // a debugger may go at any time
    return unstarted(run).add<detail::gdb_server>(port).address();
}

void attach_checks(session& run) {
    run.parts().add<detail::check_tool>();
}

void attach_coverage(session& run, const std::string& path) {
    run.parts().add<coverage_tool>(path);
}

void attach_script(session& run, const std::string& path, const std::optional<std::string>& junit_path) {
    detail::session_parts& parts = unstarted(run);
    parts.require_own_bus("--script");
    parts.outputs.protect(path, "--script");
    detail::output_file* junit_file = parts.outputs.open(junit_path, "--junit");
    parts.add<detail::script_runner>(detail::read_file(path, detail::script_runner::size_limit), path, junit_file);
}

void attach_save_at_end(session& run, const std::string& path) {
    unstarted(run).checkpoints.save_at_end(path, "--save");
}

void attach_disk(session& run, const std::string& image, disk_mode mode) {
    using enum detail::disk_writes;
    unstarted(run).disks.insert(image, mode == disk_mode::write_to_image ? "--write-disk" : "--disk",
                                mode == disk_mode::write_to_image ? to_image
                                : mode == disk_mode::keep_changes ? to_side_file
                                                                  : discarded);
}

void attach_pcaps(session& run, const std::vector<std::string>& inputs, const std::vector<std::string>& outputs) {
    detail::inject_pcaps(unstarted(run), inputs);
    detail::capture_pcaps(run.parts(), outputs);
}

void attach_files(session& run, const std::string& folder) {
    unstarted(run).find<detail::host_calls>()->allow_folder(folder);
}

void attach_variables(session& run, const std::vector<std::string>& arguments) {
    run.parts().add<detail::variables>(arguments);
}

void attach_traces(session& run, const trace_options& options) {
    unstarted(run).find<detail::trace_outputs>()->trace(options);
}

void attach_statistics(session& run, const statistics_options& options) {
    unstarted(run).find<detail::trace_outputs>()->measure(options);
}

} // namespace vp68k
