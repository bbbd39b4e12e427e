#pragma once

#include "bus_decoding.hpp"
#include "logic_reader.hpp"
#include "logic_state.hpp"
#include "netlist.hpp"

#include <vp68k/interconnect/system_bus.hpp>

namespace vp68k::detail {

/// A board's equations, on its wires and buses. Like a chip it never ticks, and of the things in one instant its own
/// oscillators come first, then a bus cycle, and then its pins. Until start(), all of it throws input_error.
class board_logic : public sc_core::sc_module, public stateful {
public:
    static constexpr std::string_view name_in_pins = "logic";

    struct bus : logic_reader::bus {
        system_bus* model;
        bus_address address_lines;
    };

    /// `table` is `[logic]`, or null.
    board_logic(const sc_core::sc_module_name& name, const setting* table, std::vector<bus> buses);

    const decoding& add_select(const setting& equation, const system_bus& on);
    /// Makes its nets known as `logic.NAME`.
    void offer_pins(netlist& nets);
    /// Once it has all selects, and the board file has wired all else.
    void start(netlist& nets);

    void visit_state(state_visitor& state) override;

private:
    SC_HAS_PROCESS(board_logic);

    /// Names that the board file has chosen could clash with those of processes.
    struct pin_holder : sc_core::sc_module {
        pin_holder(const sc_core::sc_module_name& name, const std::vector<std::string>& names);
        std::deque<output_pin> pins;
    };
    struct output {
        const logic_network::output* net;
        output_pin* pin;
    };
    class strobes final : public strobe_decoder {
    public:
        strobes(board_logic& owner, std::size_t bus_index, sum_of_decodings wanted, sum_of_decodings watched)
            : owner_{owner}, bus_{bus_index}, wanted_{std::move(wanted)}, watched_{std::move(watched)} {}
        [[nodiscard]] const cycle_set& wanted() const override { return wanted_; }
        [[nodiscard]] const cycle_set& watched() const override { return watched_; }
        void take(const cycle& strobed) override;
        void expect(const cycle& strobed, tick begins_at) override;

        /// `never` if none is expected.
        [[nodiscard]] tick next_begins_at() const { return expected_ ? expected_->begins_at : never; }
        /// The logic sees the expected cycle only if it wakes while that is under way.
        void begin_expected(tick now);

    private:
        struct expected_cycle {
            cycle lines;
            tick begins_at;
        };

        board_logic& owner_;
        std::size_t bus_;
        sum_of_decodings wanted_;
        sum_of_decodings watched_;
        std::optional<expected_cycle> expected_;
    };

    void wire_pins(netlist& nets);
    void refuse_loops(netlist& nets);
    void decode_strobes(std::size_t bus_index);
    void before_end_of_elaboration() override;
    void react();
    void catch_up();
    void update_decodings();
    void publish();

    const setting* table_;
    std::vector<bus> buses_;
    logic_network network_;
    logic_reader reader_;
    std::optional<pin_holder> nets_;
    std::optional<pin_holder> requests_;
    std::deque<input_pin> inputs_;
    std::vector<output> outputs_;
    std::deque<decoding> decodings_;
    std::deque<strobes> strobes_;
    std::unique_ptr<logic_state> state_;
    std::vector<std::uint8_t> sensed_;
    sc_core::sc_event due_;
    tick changed_at_ = 0;
    unsigned changes_in_instant_ = 0;
};

} // namespace vp68k::detail
