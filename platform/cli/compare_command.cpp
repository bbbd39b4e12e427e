// vp68k compare.

#include "commands.hpp"

#include "files.hpp"
#include "output_files.hpp"
#include "page.hpp"
#include "run_pair.hpp"

#include <fmt/format.h>

namespace vp68k::cli {

int compare_runs(const std::vector<std::string>& files, const std::optional<std::string>& report_file) {
    using detail::run_pair;
    run_pair runs{{files.at(0), files.at(1)}, {}};
    for (std::size_t index = 0; index < runs.figures.size(); ++index)
        runs.figures.at(index) =
            run_pair::read(detail::read_file(files[index], run_pair::file_size_limit), files[index]);
    if (report_file) {
        detail::check_pages_are_built("--report");
        detail::output_files outputs{files};
        outputs.open(report_file, "--report")->write(runs.page());
        outputs.commit();
    }
    fmt::print("{}", runs.table());
    return exit_status::success;
}

} // namespace vp68k::cli
