#include <vp68k/interconnect/interrupt_encoder.hpp>

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace vp68k {
namespace {

bool requests(const sc_core::sc_signal_in_if<bool>& line, const interrupt_encoder::source& source) {
    return line.read() == (source.sense == polarity::active_high);
}

} // namespace

interrupt_encoder::interrupt_encoder(const sc_core::sc_module_name& name) : sc_module{name} {
    SC_METHOD(encode);
    sensitive << sensitivity_;
}

void interrupt_encoder::add(sc_core::sc_signal_in_if<bool>& request, const source& added) {
    if (added.level == 0 || added.level > highest_interrupt_level)
        throw std::invalid_argument{"an interrupt level is 1 to 7"};
    if (std::none_of(sources_.begin(), sources_.end(), [&](const auto& known) { return known.first == &request; }))
        sensitivity_.bind(request);
    sources_.emplace_back(&request, added);
}

const interrupt_encoder::source* interrupt_encoder::requester(interrupt_level level) const {
    for (const auto& [line, candidate] : sources_)
        if (candidate.level == level && requests(*line, candidate))
            return &candidate;
    return nullptr;
}

void interrupt_encoder::encode() {
    unsigned levels = 1;
    for (const auto& [line, candidate] : sources_)
        levels |= requests(*line, candidate) ? 1U << candidate.level : 0;
    for (interrupt_level level = 1; level <= highest_interrupt_level; ++level)
        last_quiet_[level] += (levels >> level & 1U) ^ 1U;
    ipl.write(std::bit_width(levels) - 1);
}

} // namespace vp68k
