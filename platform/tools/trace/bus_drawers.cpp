#include "bus_drawers.hpp"

#include <optional>

namespace vp68k::detail {
namespace {

using variable = pin_recorder::variable;

constexpr pin_recorder::value low{0};
constexpr pin_recorder::value high{1};
constexpr pin_recorder::value floating = pin_recorder::high_impedance;
/// A pin that the model lacks.
constexpr auto absent = std::numeric_limits<variable>::max();
constexpr clock_count longest_6800_cycle = 19;
/// VMA comes two clocks before E rises.
constexpr std::uint64_t half_clocks_from_vma_to_s7 = 12;

class bus_drawer : public bus_monitor {
protected:
    bus_drawer(pin_recorder& writer, const clock_domain& clock) : writer_{writer}, clock_{clock} {}

    /// At the start of that half clock since power-on.
    void drive(std::uint64_t edge, variable pin, pin_recorder::value level) {
        if (pin != absent)
            writer_.change(clock_.start_of(edge / 2) + edge % 2 * (clock_.period() / 2), pin, level);
    }

private:
    pin_recorder& writer_;
    clock_domain clock_;
};

class m68000_drawer final : public bus_drawer {
public:
    m68000_drawer(pin_recorder& writer, const clock_domain& clock, const cpu_model& model);
    void cycle_begins(const monitored_cycle& cycle) override;
    void cycle_ended(const monitored_cycle& cycle) override;

private:
    bool is_narrow_;
    bool has_avec_;
    variable fc_, a_, address_, d_, as_, uds_, lds_, rw_, dtack_, vpa_, vma_, berr_, master_;
    /// When the read of a TAS ended, if that was the last cycle. AS is then held for the write.
    std::optional<std::uint64_t> held_from_;
    bool vpa_is_held_ = false;
};

m68000_drawer::m68000_drawer(pin_recorder& writer, const clock_domain& clock, const cpu_model& model)
    : bus_drawer{writer, clock}, is_narrow_{model.data_bits == 8}, has_avec_{!model.has_6800_interface},
      fc_{writer.declare("fc", floating, 3)},
      a_{writer.declare("a", floating, model.address_bits - (is_narrow_ ? 0 : 1), is_narrow_ ? 0 : 1)},
      address_{writer.declare("address", floating, model.address_bits)},
      d_{writer.declare("d", floating, model.data_bits)}, as_{writer.declare("as_n", high)},
      uds_{is_narrow_ ? absent : writer.declare("uds_n", high)},
      lds_{writer.declare(is_narrow_ ? "ds_n" : "lds_n", high)}, rw_{writer.declare("rw", high)},
      dtack_{writer.declare("dtack_n", high)}, vpa_{writer.declare(has_avec_ ? "avec_n" : "vpa_n", high)},
      vma_{has_avec_ ? absent : writer.declare("vma_n", high)}, berr_{writer.declare("berr_n", high)},
      master_{writer.declare("master", {}, 16)} {}

void m68000_drawer::cycle_begins(const monitored_cycle& cycle) {
    const std::uint64_t s0 = 2 * cycle.start;
    const bool writes = cycle.dir == direction::write;
    // What the read of a TAS has let go of is taken back, unless a reset has come before its write.
    if (held_from_ && cycle.read_modify_write && writes) {
        drive(*held_from_, as_, low);
        drive(*held_from_, vpa_, vpa_is_held_ ? low : high);
        drive(*held_from_ + 1, a_, {cycle.address >> (is_narrow_ ? 0U : 1U)});
        drive(*held_from_ + 1, address_, {cycle.address});
    } else {
        vpa_is_held_ = false;
    }
    held_from_.reset();

    drive(s0, fc_, {static_cast<unsigned>(cycle.fc)});
    drive(s0, master_, {cycle.master});
    drive(s0 + 1, a_, {cycle.address >> (is_narrow_ ? 0U : 1U)});
    drive(s0 + 1, address_, {cycle.address});
    drive(s0 + 2, as_, low);
    drive(s0 + 2, rw_, writes ? low : high);
    if (writes) // a byte goes out on both lanes
        drive(s0 + 3, d_, {cycle.bytes == 1 ? cycle.data * 0x101U : cycle.data});
    const bool is_odd = cycle.address % 2 != 0;
    if (!is_odd || cycle.fc == function_code::cpu_space)
        drive(s0 + (writes ? 4 : 2), uds_, low);
    if (is_odd || cycle.bytes == 2 || is_narrow_)
        drive(s0 + (writes ? 4 : 2), lds_, low);
}

void m68000_drawer::cycle_ended(const monitored_cycle& cycle) {
    using enum monitored_cycle::result;
    const clock_count end = cycle.start + cycle.clocks;
    const std::uint64_t s7 = 2 * end - 1;
    // An answer is drawn from the rising edge before the falling one at which it is sampled.
    std::uint64_t data_from = s7 - 3;
    if (cycle.ending == vpa && has_avec_) {
        drive(s7 - 3, vpa_, low);
    } else if (cycle.ending == vpa) {
        drive(2 * std::max(cycle.start + longest_6800_cycle, end) - 2 * longest_6800_cycle + 4, vpa_, low);
        drive(std::max(s7 - half_clocks_from_vma_to_s7, 2 * cycle.start + 3), vma_, low);
        data_from = s7 - 4;
    } else {
        drive(cycle.ending == dtack ? s7 - 3 : s7 - 5, cycle.ending == dtack ? dtack_ : berr_, low);
    }
    const bool is_autovector = cycle.fc == function_code::cpu_space && cycle.ending == vpa;
    if (cycle.dir == direction::read && cycle.ending != berr && !is_autovector)
        drive(data_from, d_,
              cycle.bytes == 2 || is_narrow_ ? pin_recorder::value{cycle.data}
              : cycle.address % 2 != 0       ? pin_recorder::value{cycle.data, 0xFF00}
                                             : pin_recorder::value{cycle.data * 0x100U, 0x00FF});

    for (const variable pin : {as_, uds_, lds_, vpa_})
        drive(s7, pin, high);
    for (const variable pin : {rw_, dtack_, berr_, vma_})
        drive(s7 + 1, pin, high);
    for (const variable pins : {a_, address_, d_})
        drive(s7 + 1, pins, floating);
    if (cycle.read_modify_write && cycle.dir == direction::read && cycle.ending != berr) {
        held_from_ = s7;
        vpa_is_held_ = cycle.ending == vpa;
    }
}

/// Only the lanes that the port takes or gives have data. Another master's cycles are drawn in the same way.
class m68020_drawer final : public bus_drawer {
public:
    m68020_drawer(pin_recorder& writer, const clock_domain& clock, const cpu_model& model)
        : bus_drawer{writer, clock}, fc_{writer.declare("fc", floating, 3)},
          address_{writer.declare("address", floating, model.address_bits)}, siz_{writer.declare("siz", floating, 2)},
          d_{writer.declare("d", floating, 32)}, as_{writer.declare("as_n", high)}, ds_{writer.declare("ds_n", high)},
          rw_{writer.declare("rw", high)}, rmc_{writer.declare("rmc_n", high)},
          dsack_{writer.declare("dsack_n", no_dsack, 2)}, avec_{writer.declare("avec_n", high)},
          berr_{writer.declare("berr_n", high)}, master_{writer.declare("master", {}, 16)} {}

    void cycle_begins(const monitored_cycle& cycle) override {
        const std::uint64_t s0 = 2 * cycle.start;
        const bool writes = cycle.dir == direction::write;
        drive(s0, fc_, {static_cast<unsigned>(cycle.fc)});
        drive(s0, master_, {cycle.master});
        drive(s0, address_, {cycle.address});
        drive(s0, siz_, {std::max(cycle.operand_bytes, cycle.bytes) % 4U});
        drive(s0, rw_, writes ? low : high);
        drive(s0, rmc_, cycle.read_modify_write ? low : high);
        drive(s0 + 1, as_, low);
        drive(s0 + (writes ? 3 : 1), ds_, low);
        if (writes)
            drive(s0 + 2, d_, lanes_of(cycle));
    }

    void cycle_ended(const monitored_cycle& cycle) override {
        using enum monitored_cycle::result;
        const std::uint64_t s5 = 2 * (cycle.start + cycle.clocks) - 1;
        // DSACK1 alone is for 16 bits, DSACK0 alone for 8.
        drive(s5 - 3,
              cycle.ending == dtack ? dsack_
              : cycle.ending == vpa ? avec_
                                    : berr_,
              {cycle.ending != dtack || port_of(cycle) == 4 ? 0 : 3 - port_of(cycle)});
        if (cycle.dir == direction::read && cycle.ending == dtack)
            drive(s5 - 1, d_, lanes_of(cycle));
        drive(s5, as_, high);
        drive(s5, ds_, high);
        drive(s5 + 1, dsack_, no_dsack);
        for (const variable pin : {avec_, berr_, rmc_})
            drive(s5 + 1, pin, high);
        drive(s5 + 1, d_, floating);
    }

private:
    static constexpr pin_recorder::value no_dsack{3};

    static unsigned port_of(const monitored_cycle& cycle) { return cycle.operand_bytes != 0 ? cycle.port_bytes : 2; }
    /// A narrow port is on the highest lanes.
    static pin_recorder::value lanes_of(const monitored_cycle& cycle) {
        const unsigned shift = 8 * (4 - std::min(cycle.address % port_of(cycle) + cycle.bytes, 4U));
        return {cycle.data << shift, ~(~0U >> (32 - 8 * cycle.bytes) << shift)};
    }

    variable fc_, address_, siz_, d_, as_, ds_, rw_, rmc_, dsack_, avec_, berr_, master_;
};

} // namespace

std::unique_ptr<bus_monitor> make_bus_drawer(pin_recorder& writer, const clock_domain& clock, const cpu_model& model) {
    if (model.widths().has_dynamic_sizing())
        return std::make_unique<m68020_drawer>(writer, clock, model);
    return std::make_unique<m68000_drawer>(writer, clock, model);
}

} // namespace vp68k::detail
