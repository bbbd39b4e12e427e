#pragma once

#include <vp68k/interconnect/types.hpp>

#include <systemc>

#include <array>
#include <optional>
#include <vector>

namespace vp68k {

enum class polarity : bool { active_low, active_high };

/// The priority encoder in front of the IPL pins, and the daisy chain that says who answers an acknowledge.
class interrupt_encoder : public sc_core::sc_module {
public:
    /// The highest level requested.
    sc_core::sc_signal<interrupt_level> ipl{"ipl"};

    struct source {
        interrupt_level level;
        /// The region whose target supplies the vector. Without one, the acknowledge ends with VPA: the autovector.
        std::optional<std::size_t> vector_region;
        std::string name = {}; ///< for messages
        polarity sense = polarity::active_low;
    };

    explicit interrupt_encoder(const sc_core::sc_module_name& name);

    /// Adds a request line to the end of its level's daisy chain. Throws unless the level is 1 to 7.
    void add(sc_core::sc_signal_in_if<bool>& request, const source& added);

    /// The first source that requests this level now, or null.
    [[nodiscard]] const source* requester(interrupt_level level) const;
    /// Changes whenever a look at the lines finds no source requesting this level.
    [[nodiscard]] std::uint64_t last_quiet(interrupt_level level) const { return last_quiet_.at(level); }

private:
    SC_HAS_PROCESS(interrupt_encoder);
    void encode();

    sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 0, sc_core::SC_ZERO_OR_MORE_BOUND> sensitivity_{"requests"};
    std::vector<std::pair<const sc_core::sc_signal_in_if<bool>*, source>> sources_;
    std::array<std::uint64_t, highest_interrupt_level + 1> last_quiet_{};
};

} // namespace vp68k
