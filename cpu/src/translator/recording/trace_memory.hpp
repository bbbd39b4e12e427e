#pragma once

#include "interpreter/bus/bus_unit.hpp"
#include "translator/assumed_regions.hpp"
#include "translator/code_marks.hpp"

namespace vp68k::detail {

/// The firmware's memory as a trace that is being recorded sees it. Each access assumes the region that its sample
/// address lies in, and adds the checks for that. Nothing is written: later reads find the samples of the writes here.
class trace_memory {
public:
    /// Some bytes in an assumed region.
    struct access {
        direct_memory::region* region = nullptr;
        unsigned lane = 0;
        std::uint32_t offset = 0;
        unsigned bytes = 0;
        std::uint32_t clocks = 0; ///< of each byte or word, with no refresh
        unsigned alignment = 1;   ///< addresses that lie a multiple of this away take the same cycles

        [[nodiscard]] const std::uint8_t* host() const { return region->host_of_words + offset; }
    };

    /// `marks` is null while no write can reach code.
    trace_memory(trace& made, direct_memory& memory, assumed_regions& assumed, const code_marks* marks,
                 bus_address address_lines)
        : trace_{made}, memory_{memory}, assumed_{assumed}, marks_{marks}, address_lines_{address_lines} {}

    /// Nothing if the interpreter has to make that access.
    std::optional<access> locate(std::uint32_t address, unsigned bytes, address_space space, direction dir);
    /// The same for prefetches.
    std::optional<access> locate_code(std::uint32_t address, unsigned bytes);

    // For a 68020. The `lane` of what the first two give only stands for its region, and they give no clocks.
    std::optional<access> locate_operand(std::uint32_t address, unsigned bytes, function_code fc, direction dir);
    std::optional<access> locate_words(std::uint32_t address, unsigned bytes);
    /// The cycle that begins so many bytes into that.
    std::optional<access> cycle_in(const access& whole, unsigned done);

    // Each of these leaves the trace by `exit` if it cannot be done.
    /// Returns the base's check.
    steps::check_base& require_region(node_id address, const access& place, std::size_t exit);
    node_id load(node_id address, const access& place, std::size_t exit);
    /// Returns the step that is to store the value. Nothing if that would change translated code.
    std::optional<trace_step> prepare_store(node_id address, const access& place, node_id value, std::size_t exit);
    void require_open_page(node_id address, const access& place, std::size_t exit);

    void add_step(trace_step step);
    /// The first byte of translated code that a write was refused for, or null.
    [[nodiscard]] const std::uint8_t* refused_write() const { return refused_write_; }
    [[nodiscard]] bool is_out_of_lanes() const { return is_out_of_lanes_; }

private:
    std::optional<unsigned> take_lane(direct_memory::region& found, unsigned width);
    [[nodiscard]] std::uintptr_t origin_of(node_id address, const std::uint8_t* host) const;

    trace& trace_;
    direct_memory& memory_;
    assumed_regions& assumed_;
    const code_marks* marks_;
    bus_address address_lines_;
    std::vector<std::pair<const std::uint8_t*, std::uint8_t>> written_;
    const std::uint8_t* refused_write_ = nullptr;
    bool is_out_of_lanes_ = false;
};

} // namespace vp68k::detail
