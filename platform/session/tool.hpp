#pragma once

#include "crashes/report.hpp"
#include "processor_view.hpp"

#include <vp68k/platform/attendant.hpp>

namespace vp68k::detail {

/// How a run has turned out.
struct verdict {
    run_result result;
    std::optional<int> own_status;               ///< the board's; nothing if the host has ended the run
    std::optional<bool> have_checks_failed = {}; ///< nothing without checks
    int status = 0;                              ///< the program's
};

/// Something that is attached to a session. The functions are in the order of a run.
class tool : public attendant {
public:
    /// As the simulation starts, before any attendant's begin(). It may add attendants.
    virtual void prepare() {}
    /// What it adds to a checkpoint. It may be restored from one that was saved without it.
    virtual void visit_state(state_visitor& /*state*/) {}
    /// The board has been restored, if it is to be, and no time has passed.
    virtual void start() {}

    /// At once, while its processor can still be stopped there.
    virtual void note_report(const report& /*found*/) {}
    /// The same reports, in an order that is the same in every mode.
    virtual void take_report(const report& /*found*/) {}
    /// The host has written to memory.
    virtual void note_written(const processor_view& /*view*/, bus_address /*address*/, std::size_t /*count*/) {}
    /// The host has changed the board in a way that a replay would not.
    virtual void note_change() {}

    /// Throws input_error if the run has been of no use.
    virtual void check() const {}
    /// Writes its results, and may change the status.
    virtual void finish(verdict& /*outcome*/) {}
    /// The same, after all others have.
    virtual void judge(verdict& /*outcome*/) {}
    /// The files are complete.
    virtual void close(const verdict& /*outcome*/) {}
};

} // namespace vp68k::detail
