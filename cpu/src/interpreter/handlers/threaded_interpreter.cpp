#include "threaded_interpreter.hpp"

#include "handlers.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

/// Its counts then fit their bits. It also bounds the stack in a build without tail calls.
constexpr clock_count longest_chain = 8000;
constexpr threaded_interpreter::progress count_mask = (1U << threaded_interpreter::count_bits) - 1;

// The most of any instruction, but for those that say what more they expect.
constexpr clock_count cycles_before_the_last = 8;
constexpr clock_count idle_clocks_before_the_last_cycle = 12;
constexpr std::uint32_t prefetched_bytes = 12;

raw_word raw(std::uint16_t word) {
    return boost::endian::native_to_big(word);
}

} // namespace

threaded_interpreter::threaded_interpreter(const cpu_model& model)
    : address_lines{model.address_lines()}, set_{model.instructions} {
    handlers.fill(&decode_and_execute);
}

// Firmware uses few of the 65,536 opcodes, so each is decoded when it first runs.
void threaded_interpreter::decode_and_execute(threaded_interpreter& owner, raw_word opcode, progress done,
                                              const std::uint8_t* next, raw_word irc) {
    owner.handlers[opcode] = handlers_for(static_cast<std::uint16_t>(value_of(opcode)), owner.set_).direct;
    owner.handlers[opcode](owner, opcode, done, next, irc);
}

bool threaded_interpreter::run_chain(direct_memory& memory, clock_count until, clock_count bus_horizon) {
    const clock_count margin = cycles_before_the_last * memory.slowest_word() + idle_clocks_before_the_last_cycle;
    if (clock + margin >= bus_horizon || fetch_address % 2 != 0)
        return false;
    const bus_address address = fetch_address & address_lines;
    code = memory.find(address, 2, supervisor ? function_code::supervisor_program : function_code::user_program,
                       direction::read);
    if (code == nullptr || code->first_word + code->bytes - address < prefetched_bytes + 4)
        return false;

    // A prefetch takes at least two clocks for each byte, so a limit in clocks also keeps the chain from the end of the
    // region. Half of what lies ahead is for running on, and half for jumping to.
    const std::uint32_t bytes_ahead = code->first_word + code->bytes - address - prefetched_bytes;
    const clock_count safe_clocks = std::min<clock_count>(bus_horizon - margin - clock, ~std::uint32_t{0});
    const clock_count clocks = std::min({until - clock, safe_clocks, longest_chain, clock_count{bytes_ahead}});
    limit = of_clocks(clocks);
    horizon = of_clocks(safe_clocks);
    reachable_words = (code->bytes - prefetched_bytes - static_cast<std::uint32_t>(clocks / 2)) / 2;
    code_base = fetch_address - (address - code->first_word);
    host_minus_address_ = reinterpret_cast<std::uintptr_t>(code->host_of_words) - code_base;
    pages = &memory.tables(supervisor);
    if (const progress prefetch = code->word_cost + 1; cost_with_prefetches[1] != prefetch + count_mask + 1)
        for (unsigned count = 0; count < cost_with_prefetches.size(); ++count)
            cost_with_prefetches[count] = count * prefetch + count_mask + 1;

    has_declined_ = false;
    memory.note_use();
    handlers[raw(ir)](*this, raw(ir), 0, host_of(fetch_address), raw(irc));
    return !has_declined_;
}

void threaded_interpreter::give_up(threaded_interpreter& owner, raw_word opcode, progress done,
                                   const std::uint8_t* next, raw_word irc) {
    decline(owner, opcode, done, next, irc);
    std::longjmp(owner.on_giving_up, 1); // NOLINT(cert-err52-cpp)
}

void threaded_interpreter::decline(threaded_interpreter& owner, raw_word opcode, progress done,
                                   const std::uint8_t* next, raw_word irc) {
    owner.has_declined_ = true;
    end(owner, opcode, done, next, irc, 0);
}

void threaded_interpreter::end(threaded_interpreter& owner, raw_word opcode, progress done, const std::uint8_t* next,
                               raw_word irc, progress after_sample) {
    owner.clock += done / of_clocks(1);
    owner.instructions += done >> count_bits & count_mask;
    owner.code->uncounted_words += done & count_mask;
    owner.ipl_sample_clock =
        owner.clock - (after_sample + (after_sample & count_mask) * owner.code->word_cost) / of_clocks(1);
    owner.fetch_address = owner.address_of(next);
    owner.ird = owner.ir = static_cast<std::uint16_t>(value_of(opcode));
    owner.irc = static_cast<std::uint16_t>(value_of(irc));
}

} // namespace vp68k::detail
