#pragma once

#include "output_file.hpp"
#include "pin_recorder.hpp"

#include <vp68k/interconnect/clock_domain.hpp>

#include <queue>
#include <vector>

namespace vp68k::detail {

/// A value change dump of IEEE 1364. SystemC's own writer can show only what signals hold as the kernel passes;
/// this takes changes in any order, and makes the edges of clocks itself.
class vcd_writer final : public pin_recorder {
public:
    explicit vcd_writer(output_file& file);

    // The declarations come first.
    void begin_scope(std::string_view name);
    /// CLK and E.
    void declare_clocks(const clock_domain& clock);
    void end_declarations();

    void change(tick time, variable which, value to) override { queue_.push({time, changes_++, which, to}); }
    /// No more changes will come for a time before `end`. Those before `from` only set the values that it begins with.
    void write(tick from, tick end);
    void finish(tick end);

private:
    struct declared {
        std::string code;
        unsigned width;
        value now;
        value written = {};
    };
    struct pending {
        tick time;
        std::uint64_t order;
        variable which;
        value to;

        bool operator<(const pending& other) const {
            return std::pair{time, order} > std::pair{other.time, other.order};
        }
    };
    struct clock_pins {
        clock_domain domain;
        variable clk;
        variable e;
    };

    variable add_variable(std::string_view name, value initial, unsigned width, unsigned lowest_bit) override;
    void take_changes_by(tick time);
    void write_moment(tick time);
    [[nodiscard]] tick next_moment() const;

    output_file& file_;
    bool is_in_scope_ = false;
    std::vector<declared> variables_;
    std::vector<clock_pins> clocks_;
    std::priority_queue<pending> queue_;
    std::uint64_t changes_ = 0;
    std::vector<variable> touched_;
    tick written_at_ = never;
    std::string text_;
};

} // namespace vp68k::detail
