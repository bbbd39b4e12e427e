#pragma once

#include "commands.hpp"
#include "session_parts.hpp"

namespace vp68k::cli {

/// The screens and LEDs of a run.
class displays : public detail::tool {
public:
    /// Throws input_error.
    displays(detail::session_parts& parts, const run_options& options);

    /// Takes the pictures.
    void finish(detail::verdict& outcome) override;

private:
    std::vector<std::pair<const board::fitted_device*, detail::output_file*>> screens_;
};

} // namespace vp68k::cli
