#pragma once

// The steps that instructions are made of: idle clocks, prefetches, reads and writes. Each has an inline path for
// direct memory, and a slow path that reaches the bus and throws an access_fault if the cycle fails.

#include "direct_memory.hpp"

#include <vp68k/cpu/instruction.hpp>

#include <boost/endian/conversion.hpp>

#define VP68K_INLINE [[gnu::always_inline]] inline
// Unlike [[likely]], this also reaches each part of a compound condition.
#define VP68K_LIKELY(condition) (__builtin_expect(static_cast<long>(condition), 1) != 0)

namespace vp68k::detail {

/// What a fault in a bus cycle stacks. The chip copies its prefetch address into PC only in some microcycles, so the
/// stacked PC lags by an amount that belongs to the access. Being a constant, it costs nothing until a fault.
enum class fault_site : std::uint8_t {
    lag_0 = 0,
    lag_2 = 2,
    lag_4 = 4,
    /// The cycle that ends an instruction: PC lags by two, and the next opcode is already being decoded.
    last_cycle = 3,
};

enum class address_space : std::uint8_t { data, program };

enum class exception_vector : std::uint8_t {
    bus_error = 2,
    address_error = 3,
    illegal_instruction = 4,
    zero_divide = 5,
    chk = 6,
    trapv = 7,
    privilege_violation = 8,
    trace = 9,
    line_a = 10,
    line_f = 11,
    spurious_interrupt = 24, ///< the seven autovectors follow
    trap_0 = 32,
};

constexpr exception_vector operator+(exception_vector first, unsigned offset) {
    return static_cast<exception_vector>(static_cast<unsigned>(first) + offset);
}

template <operand_size Size>
using unsigned_of = std::conditional_t<Size == operand_size::byte, std::uint8_t,
                                       std::conditional_t<Size == operand_size::word, std::uint16_t, std::uint32_t>>;

class engine;
using handler = void (*)(engine& cpu, unsigned opcode);

class engine : public core_state {
public:
    explicit engine(core_bus& bus);

    // Registers

    VP68K_INLINE std::uint32_t& a(unsigned number) { return r[8 + number]; }
    VP68K_INLINE std::uint32_t& sp() { return r[15]; }
    /// The address of the word in IRC. Before the first prefetch, that is the word after the opcode.
    [[nodiscard]] VP68K_INLINE std::uint32_t irc_address() const { return fetch_address - 2; }
    /// Between instructions. STOP makes no prefetch, so it leaves the queue as it found it.
    [[nodiscard]] std::uint32_t next_instruction() const {
        return activity == core_activity::stopped ? fetch_address : fetch_address - 4;
    }
    [[nodiscard]] std::uint16_t sr() const;
    void set_sr(unsigned value);

    // Bus activity

    VP68K_INLINE void idle(clock_count clocks) { clock += clocks; }

    /// Takes the word in IRC and refills IRC.
    VP68K_INLINE std::uint16_t extension_word() {
        const std::uint16_t word = irc;
        refill_irc();
        return word;
    }

    /// Moves the next opcode into IR. This is when the chip decides whether an interrupt comes first.
    VP68K_INLINE void load_ir() {
        ir = irc;
        ipl_sample_clock = clock;
    }

    VP68K_INLINE void refill_irc() { fetch_from(fetch_address, fault_site::lag_2); }

    /// The prefetch with which most instructions end.
    VP68K_INLINE void prefetch() {
        load_ir();
        refill_irc();
    }

    /// The first of the two prefetches that refill the queue after a change of flow.
    VP68K_INLINE void fetch_target(std::uint32_t target, fault_site site) {
        if ((target & 1U) != 0) [[unlikely]]
            abort_cycle(target, direction::read, space_code(address_space::program), site);
        fetch_from(target, site);
    }

    /// A long word takes two cycles, high word first.
    template <operand_size Size, address_space Space = address_space::data>
    VP68K_INLINE std::uint32_t read(std::uint32_t address, fault_site site) {
        if constexpr (Space == address_space::data) {
            const direct_memory::page& page = pages_->read[page_index(address)];
            if (take_direct_cycles<Size>(page, address))
                return load<Size>(page.host + page_offset(address));
        } else if constexpr (Size == operand_size::longword) {
            const std::uint32_t high = read<operand_size::word, Space>(address, site);
            return high << 16U | read<operand_size::word, Space>(address + 2, site);
        } else if (VP68K_LIKELY(is_aligned<Size>(address)) && in_code_window(address)) {
            return read_code_window<Size>(address);
        }
        return slow_read(address, Size, Space, site);
    }

    template <operand_size Size>
    VP68K_INLINE void write(std::uint32_t address, std::uint32_t value, fault_site site) {
        const direct_memory::page& page = pages_->write[page_index(address)];
        if (take_direct_cycles<Size>(page, address))
            store<Size>(page.host + page_offset(address), value);
        else
            slow_write(address, value, Size, site);
    }

    /// Either half of TAS. These always go to the bus, which has to know that they belong together.
    std::uint8_t locked_cycle(direction way, std::uint32_t address, std::uint8_t value, fault_site site);
    void pulse_reset(clock_count clocks);

    // Exceptions that instructions cause (exceptions.cpp)

    /// Saves SR, then enters the supervisor state with tracing off.
    std::uint16_t begin_exception();
    /// Stacks the short frame and goes to the handler.
    void finish_exception(exception_vector vector, std::uint32_t return_address, std::uint16_t saved_sr);
    /// An exception that is part of an instruction: it returns to the next one, and is traced.
    void trap(exception_vector vector);
    /// An exception instead of an instruction.
    void refuse_instruction(exception_vector vector);
    

    // Running and stopping (engine.cpp)

    /// Every handler ends with this. Compiled as a tail call, it gives each its own jump for the host to predict.
    VP68K_INLINE void execute_next() {
        if (VP68K_LIKELY(clock < attention_clock_))
            execute_ir();
    }
    void stop(unsigned new_sr);
    void run(clock_count until);
    void end_run() { until_ = attention_clock_ = 0; }
    void set_ipl(clock_count at, interrupt_level level);
    void set_horizon(clock_count at) { horizon_ = at; }
    void revoke(bus_address first, bus_address last);
    direct_memory& memory() { return memory_; }

private:
    /// The part of direct memory that prefetches read from, with the PC's upper byte folded into `base`.
    struct code_window {
        std::uint32_t base = 0;
        std::uint32_t size = 0;
        const std::uint8_t* host = nullptr;
        clock_count cycle_clocks = 0;
    };

    template <operand_size Size>
    static constexpr bool is_aligned(std::uint32_t address) {
        return Size == operand_size::byte || (address & 1U) == 0;
    }
    static constexpr std::size_t page_index(std::uint32_t address) {
        return (address & address_mask) >> direct_memory::page_bits;
    }
    static constexpr std::size_t page_offset(std::uint32_t address) { return address % direct_memory::page_size; }

    template <operand_size Size>
    VP68K_INLINE static std::uint32_t load(const std::uint8_t* host) {
        return boost::endian::endian_load<unsigned_of<Size>, sizeof(unsigned_of<Size>), boost::endian::order::big>(host);
    }
    template <operand_size Size>
    VP68K_INLINE static void store(std::uint8_t* host, std::uint32_t value) {
        boost::endian::endian_store<unsigned_of<Size>, sizeof(unsigned_of<Size>), boost::endian::order::big>(host, static_cast<unsigned_of<Size>>(value));
    }

    VP68K_INLINE void count_cycle(clock_count clocks) {
        clock += clocks;
        ++bus_cycles;
    }
    /// Counts the cycles of an access, if all of them can go to this page.
    template <operand_size Size>
    VP68K_INLINE bool take_direct_cycles(const direct_memory::page& page, std::uint32_t address) {
        constexpr bool two_cycles = Size == operand_size::longword;
        const clock_count last_start = two_cycles ? clock + page.cycle_clocks : clock;
        if (VP68K_LIKELY(is_aligned<Size>(address)) && VP68K_LIKELY(page.host != nullptr) && VP68K_LIKELY(last_start < horizon_) &&
            VP68K_LIKELY(!two_cycles || page_offset(address + 2) != 0)) {
            clock = last_start + page.cycle_clocks;
            bus_cycles += two_cycles ? 2 : 1;
            return true;
        }
        return false;
    }
    [[nodiscard]] VP68K_INLINE bool in_code_window(std::uint32_t address) const {
        return VP68K_LIKELY(address - code_.base < code_.size) && VP68K_LIKELY(clock < horizon_);
    }
    template <operand_size Size>
    VP68K_INLINE std::uint32_t read_code_window(std::uint32_t address) {
        count_cycle(code_.cycle_clocks);
        return load<Size>(code_.host + (address - code_.base));
    }
    VP68K_INLINE void fetch_from(std::uint32_t address, fault_site site) {
        if (in_code_window(address)) {
            irc = static_cast<std::uint16_t>(read_code_window<operand_size::word>(address));
            fetch_address = address + 2;
        } else {
            slow_fetch(address, site);
        }
    }

    // bus_cycles.cpp
    [[nodiscard]] function_code space_code(address_space space) const {
        if (space == address_space::program)
            return supervisor ? function_code::supervisor_program : function_code::user_program;
        return supervisor ? function_code::supervisor_data : function_code::user_data;
    }
    void slow_fetch(std::uint32_t address, fault_site site);
    std::uint32_t slow_read(std::uint32_t address, operand_size size, address_space space, fault_site site);
    void slow_write(std::uint32_t address, std::uint32_t value, operand_size size, fault_site site);
    std::uint16_t transfer(bus_cycle& cycle, std::uint32_t address, fault_site site);
    bool transfer_directly(bus_cycle& cycle, std::uint32_t address);
    void run_on_bus(bus_cycle& cycle);
    [[noreturn]] void abort_cycle(std::uint32_t address, direction way, function_code space, fault_site site);
    [[noreturn]] void raise_fault(access_fault fault, fault_site site) const;

    // exceptions.cpp
    void take_reset();
    void leave_instruction();
    void take_between_instructions(exception_vector vector);
    void take_interrupt(interrupt_level level);
    void take_fault(const access_fault& fault);
    exception_vector acknowledge(interrupt_level level);
    void enter_handler(exception_vector vector);
    void halt(const access_fault& fault);

    // engine.cpp
    static void decode_and_execute(engine& cpu, unsigned opcode);
    VP68K_INLINE void execute_ir() {
        const unsigned opcode = ird = ir;
        ++instructions;
        handlers_[opcode](*this, opcode);
    }
    bool advance();
    void execute_instructions();
    bool repeat_stop();
    void look_at_ipl(clock_count at);

    code_window code_;
    const direct_memory::page_tables* pages_ = nullptr;
    clock_count horizon_ = 0;
    /// The one thing checked between instructions. Whatever needs a closer look pulls it in.
    clock_count attention_clock_ = 0;
    clock_count until_ = 0;
    core_bus& bus_;
    direct_memory memory_;
    std::array<handler, 0x10000> handlers_{};
};

} // namespace vp68k::detail
