#include <vp68k/interconnect/interrupt_encoder.hpp>

#include <vp68k/interconnect/wire.hpp>

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

namespace vp68k {
namespace {

bool is_requesting(const interrupt_encoder::input& input) {
    return (input.level_of_wire != nullptr ? *input.level_of_wire : input.line->read()) ==
           (input.sense == polarity::active_high);
}

} // namespace

interrupt_encoder::interrupt_encoder(const sc_core::sc_module_name& name) : sc_module{name} {
    SC_METHOD(encode);
    sensitive << any_request_;
}

void interrupt_encoder::add(sc_core::sc_signal_in_if<bool>& request, const source& added) {
    if (added.level == 0 || added.level > highest_interrupt_level)
        throw std::invalid_argument{"an interrupt level is 1 to 7"};
    if (std::none_of(inputs_.begin(), inputs_.end(), [&](const input& known) { return known.line == &request; }))
        sensitivity_.bind(request);
    inputs_.push_back({added, &request});
    if (auto* line = dynamic_cast<wire*>(&request)) {
        inputs_.back().level_of_wire = &line->value();
        line->encoder_ = this;
        ++line->requests_;
    }
}

const interrupt_encoder::source* interrupt_encoder::requester(interrupt_level level) const {
    for (const input& candidate : inputs_)
        if (candidate.level == level && is_requesting(candidate))
            return &candidate;
    return nullptr;
}

const interrupt_encoder::source* interrupt_encoder::acknowledge(interrupt_level level) {
    const auto* found = static_cast<const input*>(requester(level));
    acknowledged_.reset();
    if (found != nullptr) // which encode() may not have seen yet
        acknowledged_ = {static_cast<std::size_t>(found - inputs_.data()),
                         found->was_requesting ? found->requested_at : current_tick()};
    return found;
}

interrupt_level interrupt_encoder::look_at_lines(tick moment) {
    unsigned levels = 1;
    ++looks_;
    for (input& each : inputs_) {
        const bool requesting = is_requesting(each);
        if (!std::exchange(each.was_requesting, requesting) && requesting) {
            ++each.requests;
            each.requested_at = moment;
        }
        if (requesting && (levels >> each.level & 1U) == 0) {
            levels |= 1U << each.level;
            ++looks_with_request_[each.level];
        }
    }
    return std::bit_width(levels) - 1;
}

void interrupt_encoder::encode() {
    ipl.write(look_at_lines(current_tick()));
}

bool interrupt_encoder::encode_locally(tick moment) {
    const interrupt_level before = ipl.value();
    const interrupt_level level = look_at_lines(moment);
    ipl.change_locally(level);
    return level != before;
}

std::string interrupt_encoder::key_of(std::size_t index) const {
    const std::string& own = inputs_.at(index).name;
    return own + "#" + std::to_string(std::ranges::count(std::span{inputs_}.first(index), own, &input::name));
}

void interrupt_encoder::visit_state(state_visitor& state) {
    interrupt_level level = ipl.value();
    state("ipl", level);
    state.require(level <= highest_interrupt_level);
    if (state.is_digest())
        return;
    state("looks looks_with_request", looks_, looks_with_request_);
    for (std::size_t index = 0; index < inputs_.size(); ++index) {
        if (!state.has(key_of(index)))
            continue;
        state.group(key_of(index), [&, &own = inputs_[index]] {
            std::optional<tick> acknowledged;
            if (acknowledged_ && acknowledged_->input == index)
                acknowledged = acknowledged_->requested_at;
            state("requests requested_at was_requesting acknowledged", own.requests, own.requested_at,
                  own.was_requesting, acknowledged);
            if (acknowledged)
                acknowledged_ = {index, *acknowledged};
        });
    }
    if (state.is_restoring())
        ipl.change_locally(level);
}

} // namespace vp68k
