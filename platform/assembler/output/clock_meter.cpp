#include "clock_meter.hpp"

namespace vp68k::assembly {
namespace {

constexpr bus_address code_address = 0x1000;
constexpr bus_address data_address = 0x4000;

struct trial {
    std::uint16_t source;
    std::uint32_t destination; ///< in the register of bits 11 to 9
};
/// The quickest and the slowest for loops, shifts, bits, multiplications and divisions.
constexpr auto trials = std::to_array<trial>({{0, 0},
                                              {1, 0},
                                              {1, 1},
                                              {63, 63},
                                              {0x5555, 0},
                                              {0xFFFF, 0},
                                              {0xFFFF, 0xFFFEFFFF},
                                              {1, 0x7FFFFFFF},
                                              {1, 0x7FFF},
                                              {1, 0xFFFFFFFF},
                                              {2, 0xFFFFFFFF},
                                              {0x7FFF, 0x3FFF0001}});

} // namespace

clock_meter::clock_meter(instruction_set set)
    : core_{*this, std::array{models::mc68000, models::mc68010, models::mc68020.with(fpu_model::mc68881)}.at(
                       static_cast<std::size_t>(set))},
      has_cache_{set == instruction_set::m68020} {
    core_.set_translation(translation::off);
}

void clock_meter::run_cycle(bus_cycle& cycle) {
    if (cycle.dir == direction::write)
        return;
    const auto word_at = [this](bus_address address) -> std::uint32_t {
        const std::size_t index = (address - code_address) / 2;
        const bool is_vector = address < 0x400;
        return index < code_.size() ? code_[index] : is_vector ? 0 : memory_word_;
    };
    const unsigned bytes = cycle.bytes_moved();
    cycle.data = bytes <= 2 ? word_at(cycle.address) : word_at(cycle.address) << 16U | word_at(cycle.address + 2);
    cycle.data &= ~0U >> (32 - 8 * bytes);
}

clock_meter::range clock_meter::measure(matched_instruction matched, line_context& context) {
    using enum operand_mode;
    const operation op = matched.chosen.row->op;
    const bool data_counts = (op >= operation::mulu && op <= operation::bset) || op == operation::chk;
    // Addresses take the same time whatever they are, and these ones never fault.
    for (operand& each : matched.operands) {
        each.index = 0x8000; // A0.W
        if (each.mode == displacement || each.mode == indexed)
            each.amount = {};
        else if (each.mode >= absolute_short && each.mode <= pc_indexed)
            each.amount = {code_address + 0x40};
        else if (each.mode == branch_byte || each.mode == branch_word)
            each.amount = {code_address + 0x20};
        else if (each.mode == immediate && !data_counts && op != operation::movem)
            each.amount = {op == operation::stop ? 0x2700U : 0};
    }
    return measure(encode(matched, code_address, context));
}

clock_meter::range clock_meter::measure(const machine_code& code) {
    code_ = code;
    const auto known = known_.find(code_);
    return known != known_.end() ? known->second : known_[code_] = try_all();
}

clock_meter::range clock_meter::try_all() {
    range plain;
    range trapping;
    const auto run = [&](const trial& operands, unsigned flags) {
        register_set registers{.usp = data_address, .ssp = data_address, .pc = code_address};
        registers.sr = static_cast<std::uint16_t>(0x2700U | flags);
        registers.d.fill(operands.source);
        registers.d.at(code_[0] >> 9U & 7U) = operands.destination;
        registers.a.fill(data_address);
        registers.prefetch = {code_[0], code_.size() > 1 ? code_[1] : std::uint16_t{0}};
        memory_word_ = operands.source;
        registers.cacr = has_cache_ ? 1 : 0;
        core_.discard_code({0, highest_address});
        for (int round = 0; round < (has_cache_ ? 2 : 1); ++round) {
            has_trapped_ = false;
            core_.restart(registers, 0);
            core_.run(1);
        }
        range& found = has_trapped_ ? trapping : plain;
        found = {std::min(found.least, core_.state().clock), std::max(found.most, core_.state().clock)};
    };
    for (const trial& each : trials)
        run(each, 0);
    for (unsigned flags = 1; flags < 16; ++flags) {
        run({0, 0}, flags);
        run({1, 1}, flags);
    }
    return plain.most != 0 ? plain : trapping;
}

} // namespace vp68k::assembly
