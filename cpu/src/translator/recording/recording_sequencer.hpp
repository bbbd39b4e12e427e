#pragma once

#include "instruction_recorder.hpp"
#include "interpreter/handlers/sequencer.hpp"
#include "isa/values.hpp"

namespace vp68k::detail {

/// Takes the steps of a bus_sequencer, and adds them to a trace.
class recording_sequencer final : public instruction_recorder {
public:
    recording_sequencer(trace& made, trace_memory& memory, instruction_set model)
        : instruction_recorder{made, memory}, model_{model} {}

    const std::array<term, variable::registers>& r = now_.r;
    term_flags& flags = now_.flags;
    term fetch_address;

    void take_as(instruction_set set) { set_ = set; }
    [[nodiscard]] bool is_68010() const { return set_ == instruction_set::m68010; }
    term& reg(std::size_t number) { return now_.r[number]; }
    term& sp() { return now_.r.back(); }
    [[nodiscard]] std::uint32_t irc() const;
    [[nodiscard]] std::uint32_t irc_address() const { return queue_.next_fetch - 2; }

    void idle(term clocks);
    static void expect_idle(clock_count /*most*/) {}
    void refill_irc();
    std::uint32_t extension_word();
    void load_ir() { now_.since_sample = 0; }
    void prefetch();
    void fetch_target(term target, fault_site site);
    static void end_here() {}

    template <operand_size Size, address_space Space>
    term read(term address, fault_site /*site*/) {
        return load(address, static_cast<unsigned>(Size), Space);
    }
    template <operand_size Size>
    void write(term address, term value, fault_site /*site*/) {
        store(address, value, static_cast<unsigned>(Size));
    }
    term read_halves(term address, fault_site /*site*/, auto between) {
        const term value = load(address, 4, address_space::data, true);
        between();
        take_cycle(second_half_);
        return value;
    }
    void write_halves(word_order /*order*/, term address, term value, fault_site /*first*/, fault_site /*second*/,
                      auto between) {
        store(address, value, 4, true);
        between();
        take_cycle(second_half_);
    }

    /// The words of a MOVEM. They have one base, and so one check.
    struct burst {
        recording_sequencer& cpu;
        term address;
        address_space space;

        template <operand_size Size>
        void write_upwards(term value) {
            cpu.store(std::exchange(address, address + static_cast<unsigned>(Size)), value,
                      static_cast<unsigned>(Size));
        }
        template <operand_size Size>
        void write_downwards(term value) {
            cpu.store(address -= static_cast<unsigned>(Size), value, static_cast<unsigned>(Size));
        }
        template <operand_size Size>
        term read() {
            return cpu.load(std::exchange(address, address + static_cast<unsigned>(Size)), static_cast<unsigned>(Size),
                            space);
        }
        template <operand_size Size>
        void load_register(unsigned number) {
            cpu.reg(number) = sign_extend<Size>(read<Size>());
        }
        void read_unlogged_word() { read<operand_size::word>(); }
    };
    template <direction Dir, address_space Space, bool Downwards = false>
    burst begin_burst(term address, std::uint32_t /*words*/, fault_site /*site*/) {
        return {*this, address, Space};
    }
    static term address_of_list(term computed) { return computed; }

private:
    struct prefetch_queue {
        std::uint32_t next_fetch = 0;
        std::optional<trace_memory::access> irc = {};
        // After a jump to a target that varies.
        std::optional<trace_memory::access> computed_place = {};
        term computed_target = {};
    };

    bool prepare(std::uint32_t address) override;
    void run_text(std::uint32_t address) override;
    std::optional<trace_memory::access> look_at_code(std::uint32_t address);
    void take_cycle(const std::optional<trace_memory::access>& place);
    std::optional<trace_memory::access> take_cycles(term address, unsigned bytes, address_space space, direction dir,
                                                    bool first_half);
    term load(term address, unsigned bytes, address_space space, bool first_half = false);
    void store(term address, term value, unsigned bytes, bool first_half = false);

    instruction_set model_;
    instruction_set set_ = instruction_set::m68000; ///< that the handler was compiled for
    // Of the instruction under way.
    recording_handler handler_ = nullptr;
    std::uint16_t opcode_ = 0;
    prefetch_queue first_queue_;
    prefetch_queue queue_;
    std::optional<trace_memory::access> second_half_; ///< of a long word
};

} // namespace vp68k::detail
