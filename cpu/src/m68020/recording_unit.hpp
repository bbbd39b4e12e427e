#pragma once

#include "operands.hpp"
#include "translator/recording/instruction_recorder.hpp"

namespace vp68k::detail::m68020 {

/// What a 68020's carry_over holds. With fewer words than usual in the pipe, the last prefetches of the instruction
/// before are yet to come. They are left to the next trace since they look at the cache, which an exit cannot.
struct between_instructions {
    unsigned words_in_pipe = 0;
    overlapped_clocks own_clocks; ///< with none hidden

    static between_instructions of(carry_over packed) {
        return {packed >> 1U & 7U,
                {.end_of_write = packed >> 17U,
                 .due = packed >> 9U & 0xFFU,
                 .is_instant = (packed & 0x10U) != 0,
                 .borrowed = packed >> 5U & 0xFU}};
    }
    /// Nothing if it does not fit.
    [[nodiscard]] std::optional<carry_over> packed() const {
        if (own_clocks.due > 0xFF || own_clocks.end_of_write > 0x7FFF)
            return std::nullopt;
        return static_cast<carry_over>(own_clocks.end_of_write << 17U | own_clocks.due << 9U |
                                       own_clocks.borrowed << 5U | (own_clocks.is_instant ? 0x10U : 0) |
                                       words_in_pipe << 1U | 1U);
    }
    [[nodiscard]] bool is_settled() const { return words_in_pipe >= instruction_pipe::usual_length; }
};

/// Takes the steps of an execution_unit, and adds them to a trace. Each prefetch assumes that it hits the cache, or
/// misses it, as it would just now. So all clocks are constants.
class recording_unit final : public instruction_recorder {
public:
    using value = term;
    using flags_type = term_flags;

    recording_unit(trace& made, trace_memory& memory, instruction_cache& cache)
        : instruction_recorder{made, memory}, cache_{cache} {}

    bool settle() override;

    std::array<term, variable::registers>& r = now_.r;
    term_flags& flags = now_.flags;

    // See execution_unit.
    term& sp() { return r.back(); }
    [[nodiscard]] function_code data_space() const {
        return function_code_of(address_space::data, trace_.start.supervisor);
    }
    [[nodiscard]] function_code program_space() const {
        return function_code_of(address_space::program, trace_.start.supervisor);
    }
    [[nodiscard]] std::uint32_t instruction_address() const { return now_.last_instruction; }
    std::uint32_t known(term number);
    static void commit_register(unsigned /*number*/) {}
    static term remember(term number) { return number; }

    [[nodiscard]] std::uint32_t pc() const { return pc_; }
    std::uint32_t next_word();
    std::uint32_t next_long_word() {
        const std::uint32_t high = next_word();
        return high << 16U | next_word();
    }
    void expect_jump() { fills_pipe_ = false; }
    void jump(term target, term /*pc_in_address_error*/ = {}, const basic_transfer<term>& /*queued*/ = {});
    void spend(const timing& row) { own_clocks_.spend(row); }

    term move(const basic_transfer<term>& operand);
    void write_result(const basic_transfer<term>& operand) { move(operand); }
    std::optional<term> read_once(const basic_transfer<term>& operand) { return move(operand); }
    term pop(unsigned bytes) { return move({direction::read, data_space(), std::exchange(sp(), sp() + bytes), bytes}); }

private:
    enum class lookup : std::uint8_t { hit, miss, fill };

    bool prepare(std::uint32_t address) override;
    void run_text(std::uint32_t address) override;
    void take_carry();
    void leave_carry();

    term load_from_cache(const std::uint32_t& word);
    void store_in_cache(std::uint32_t& word, std::uint32_t content);
    lookup look_up(std::uint32_t address, const trace_memory::access& words);
    clock_count take_cycles(const trace_memory::access& whole);
    void prefetch();
    void catch_up();
    void end_step();
    void idle(clock_count clocks) { now_.clocks += static_cast<std::uint32_t>(clocks); }

    instruction_cache& cache_;
    // What the trace has made sure of.
    bool knows_cacr_ = false;
    std::array<std::optional<std::uint32_t>, 64> known_tags_{};
    std::vector<trace_step> held_fills_;

    // Of the instruction under way.
    void (*handler_)(recording_unit& cpu, const decoded_opcode& in) = nullptr;
    decoded_opcode meaning_;
    std::uint32_t pc_ = 0;
    std::optional<term> computed_target_;
    unsigned words_in_pipe_ = 0;
    overlapped_clocks own_clocks_;
    bool fills_pipe_ = true;
};

/// Exception processing is for the interpreter.
inline void take_trap(recording_unit& cpu, exception_vector /*vector*/, auto /*format*/) {
    cpu.side_exit();
}

} // namespace vp68k::detail::m68020
