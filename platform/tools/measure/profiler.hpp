#pragma once

#include "call_tree.hpp"
#include "timeline.hpp"

#include <map>
#include <unordered_map>

namespace vp68k::detail {

/// Gives each clock of one processor to a function, and follows calls, exceptions and switches between tasks.
class profiler : private cpu_observer, private late_observer {
public:
    /// By function in the high half, and by address in the low.
    using instruction_costs = std::unordered_map<std::uint64_t, profile_cost>;

    /// `lanes` may be null.
    profiler(const processor_view& view, timeline* lanes, bool by_instruction);

    void finish(clock_count end);
    /// Restored from a checkpoint with less detail, it begins there.
    void visit_state(state_visitor& state);

    [[nodiscard]] const processor_view& view() const { return view_; }
    [[nodiscard]] const call_tree& tree() const { return tree_; }
    [[nodiscard]] const instruction_costs& instructions() const { return instructions_; }

private:
    /// A call or an exception that has not returned.
    struct frame {
        bus_address from = 0;
        std::uint32_t sp_after_return = 0;
        std::size_t entry_before = call_tree::root;
        std::size_t node_before = call_tree::root;
        bool is_exception = false;

        void visit_state(state_visitor& state) {
            state("from sp_after_return entry_before node_before is_exception", from, sp_after_return, entry_before,
                  node_before, is_exception);
        }
    };
    using frames = std::vector<frame>;
    /// What lies at an address.
    struct place {
        bus_address address = highest_address;
        const debug_info::symbol* symbol = nullptr;
        std::size_t function = 0; ///< 0 until it is asked for
    };

    void instruction_begins() override;
    void exception_taken(unsigned vector, std::uint32_t handler) override;
    [[nodiscard]] code_range function_around(bus_address address) const override;
    void crossed(std::span<const crossing> crossings) override;

    void charge_until(clock_count clock, const delays& delayed);
    void charge(std::size_t node, clock_count clocks, std::uint64_t instructions);
    void draw(std::size_t node);
    void begin_late();
    place& place_at(bus_address address);
    std::size_t function_at(bus_address address);
    std::size_t add_function(std::string name, bus_address address);

    void follow_last_jump(std::uint32_t sp);
    void follow(const jump& taken, std::uint32_t sp);
    void arrive_at(bus_address address);
    void call(const frame& caller, std::size_t parent, bus_address target);
    void return_to(bus_address target, std::uint32_t sp, bool from_exception);
    void unwind(const frames::iterator& to);
    void park_stack();
    void locate(bus_address address);
    void await_next_function();

    const processor_view& view_;
    const core_state& state_;
    timeline* lanes_;
    bool by_instruction_;
    call_tree tree_;
    std::unordered_map<bus_address, std::size_t> functions_;
    std::array<place, 1024> recent_places_;
    /// Where any symbol begins or ends. Sorted, and made when it is first needed.
    mutable std::vector<bus_address> boundaries_;
    instruction_costs instructions_;
    std::size_t stopped_node_;
    std::size_t halted_node_;

    frames stack_;
    std::map<std::uint32_t, frames> parked_; ///< those of the tasks that are not running, by their stack pointers
    std::uint64_t jumps_seen_ = 0;
    /// The function that was called last. One that it jumps to counts as its callee.
    std::size_t entry_ = call_tree::root;
    std::size_t node_ = call_tree::root;
    /// The addresses that are known to belong to that node.
    bus_address range_begin_ = 0;
    std::uint32_t range_size_ = 0;

    bus_address address_ = 0; ///< of the last instruction
    std::uint64_t charged_instructions_ = 0;
    clock_count charged_until_ = 0;
    delays charged_delays_;
    std::size_t charged_node_ = call_tree::root;

    std::size_t lane_ = 0;
    std::vector<std::pair<std::size_t, clock_count>> drawn_path_; ///< each node, and since when
};

} // namespace vp68k::detail
