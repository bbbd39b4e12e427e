#pragma once

#include "processor_view.hpp"

namespace vp68k::detail {

/// Follows A7 from stack to stack, and notes how deep each has been.
class stack_tracker {
public:
    struct stack {
        std::uint32_t top = 0;
        std::uint32_t lowest = 0;
        std::uint32_t floor = 0;
        std::string below; ///< what the floor is, for messages
    };

    explicit stack_tracker(const processor_view& view) : view_{view} {}

    /// Call it between all instructions. Gives the stack if it has just passed its floor for the first time.
    const stack* follow(std::uint16_t last_opcode);

    [[nodiscard]] const std::vector<stack>& stacks() const { return stacks_; }
    /// Whether the address lies in a part of a stack that has been used.
    [[nodiscard]] bool holds(bus_address address) const;

private:
    [[nodiscard]] stack stack_from(std::uint32_t top) const;
    void switch_to(std::uint32_t sp);

    const processor_view& view_;
    std::vector<stack> stacks_;
    std::optional<std::size_t> current_;
    std::uint32_t sp_ = 1;
    bool supervisor_ = true;
    bool master_ = false;
};

} // namespace vp68k::detail
