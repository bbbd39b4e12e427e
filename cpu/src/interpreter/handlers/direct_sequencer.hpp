#pragma once

#include "sequencer.hpp"

#include <boost/endian/conversion.hpp>

#include <bit>
#include <utility>

namespace vp68k::detail {

/// Does an instruction in direct memory, with the steps of a bus_sequencer. It lives in the host's registers.
///
/// The chain has made sure that its prefetches can be done, and that it ends before the horizon. If a read, a write or
/// a jump cannot be done here, it puts back the address registers and gives up, and the instruction begins again on
/// the bus. Flags and memory need no putting back, since that will come to the same point before it can fail.
class direct_sequencer {
public:
    VP68K_INLINE direct_sequencer(threaded_interpreter& owner, raw_word opcode, threaded_interpreter::progress done,
                                  const std::uint8_t* next, raw_word prefetched, instruction_set set)
        : r{owner.r}, flags{owner.flags}, fetch_address{owner.address_of(next)}, chain_{owner},
          first_{opcode, done, next, prefetched}, next_{next}, ir_{.value = opcode}, irc_{.value = prefetched},
          set_{set} {}

    std::array<std::uint32_t, 16>& r;
    condition_flags& flags;
    std::uint32_t fetch_address;

    /// Before the instruction: registers that it may change before its last access.
    VP68K_INLINE void keep_source(std::uint32_t& which) { source_ = {&which, which}; }
    VP68K_INLINE void keep_destination(std::uint32_t& which) { destination_ = {&which, which}; }

    [[nodiscard]] VP68K_INLINE bool is_68010() const { return set_ == instruction_set::m68010; }
    VP68K_INLINE std::uint32_t& sp() { return r[15]; }
    [[nodiscard]] VP68K_INLINE std::uint32_t irc() const { return value_of(irc_.word()); }
    [[nodiscard]] VP68K_INLINE std::uint32_t irc_address() const { return fetch_address - 2; }

    [[noreturn]] VP68K_INLINE void give_up() {
        if (source_.place != nullptr)
            *source_.place = source_.value;
        if (destination_.place != nullptr)
            *destination_.place = destination_.value;
        if (counted_ != 0)
            *counter_ -= counted_;
        threaded_interpreter::give_up(chain_, first_.opcode, first_.done, first_.next, first_.prefetched);
    }

    VP68K_INLINE void idle(clock_count clocks) { spent_ += threaded_interpreter::of_clocks(clocks); }
    VP68K_INLINE void expect_idle(clock_count most) { expect(threaded_interpreter::of_clocks(most)); }

    VP68K_INLINE void refill_irc() {
        irc_ = {.place = next_, .is_pending = true};
        next_ += 2;
        fetch_address += 2;
        ++words_;
    }

    VP68K_INLINE std::uint32_t extension_word() {
        const std::uint32_t word = irc();
        refill_irc();
        return word;
    }

    VP68K_INLINE void load_ir() {
        ir_ = irc_;
        before_sample_ = spent_ + words_;
    }

    VP68K_INLINE void prefetch() {
        load_ir();
        refill_irc();
    }

    VP68K_INLINE void fetch_target(std::uint32_t target, fault_site /*site*/) {
        require(std::rotr(target - chain_.code_base, 1) < chain_.reachable_words);
        next_ = chain_.host_of(target);
        fetch_address = target;
        refill_irc();
    }

    VP68K_INLINE void note_jump(std::uint32_t target, jump::cause why) {
        jump_ = {0, target, why};
        jumps_ = true;
    }

    template <operand_size Size, address_space Space>
    VP68K_INLINE std::uint32_t read(std::uint32_t address, fault_site /*site*/) {
        address &= chain_.address_lines;
        return load<Size>(reach<Size>(region_to_read<Space>(address), address, [] {}));
    }

    template <operand_size Size>
    VP68K_INLINE void write(std::uint32_t address, std::uint32_t value, fault_site /*site*/) {
        address &= chain_.address_lines;
        store<Size>(after_prefetches(reach<Size>(region_to_write(address), address, [] {})), value);
    }

    VP68K_INLINE std::uint32_t read_halves(std::uint32_t address, fault_site /*site*/, auto between) {
        address &= chain_.address_lines;
        return load<operand_size::longword>(
            reach<operand_size::longword>(region_to_read<address_space::data>(address), address, between));
    }
    VP68K_INLINE void write_halves(word_order /*order*/, std::uint32_t address, std::uint32_t value,
                                   fault_site /*first*/, fault_site /*second*/, auto between) {
        address &= chain_.address_lines;
        store<operand_size::longword>(
            after_prefetches(reach<operand_size::longword>(region_to_write(address), address, between)), value);
    }

    /// For MOVEM: takes the cycles of so many words, and returns where the lowest is.
    template <direction Dir, address_space Space>
    VP68K_INLINE std::uint8_t* block(std::uint32_t address, std::uint32_t words) {
        address &= chain_.address_lines;
        region& found = Dir == direction::read ? region_to_read<Space>(address) : region_to_write(address);
        const std::uint64_t index = std::rotr(address - found.first_word, 1);
        require(index + words <= found.words);
        const threaded_interpreter::progress cost = words * found.word_cost;
        expect(cost);
        spent_ += cost;
        found.uncounted_words += words;
        return after_prefetches(found.host_of_words + 2 * index);
    }

    template <operand_size Size>
    VP68K_INLINE static std::uint32_t load(const std::uint8_t* host) {
        return boost::endian::endian_load<unsigned_of<Size>, sizeof(unsigned_of<Size>), boost::endian::order::big>(
            host);
    }
    template <operand_size Size>
    VP68K_INLINE static void store(std::uint8_t* host, std::uint32_t value) {
        boost::endian::endian_store<unsigned_of<Size>, sizeof(unsigned_of<Size>), boost::endian::order::big>(
            host, static_cast<unsigned_of<Size>>(value));
    }

    /// A branch that goes on from each of its ways has a jump for each, which the host predicts better.
    VP68K_INLINE void end_here() {
        execute_next();
        has_ended_ = true;
    }
    [[nodiscard]] VP68K_INLINE bool has_ended() const { return has_ended_; }

    /// Every handler ends with this. Compiled as a tail call, it gives each its own jump for the host to predict.
    VP68K_INLINE void execute_next() {
        if (jumps_)
            chain_.jumps.add({chain_.address_of(first_.next) - 4, jump_.to, jump_.why});
        const threaded_interpreter::progress done = first_.done + spent_ + chain_.cost_with_prefetches[words_];
        const raw_word opcode = ir_.word();
        if (VP68K_USUALLY(done < chain_.limit))
            return chain_.handlers[opcode](chain_, opcode, done, next_, irc_.word());
        threaded_interpreter::end(chain_, opcode, done, next_, irc_.word(), spent_ + words_ - before_sample_);
    }

private:
    using region = direct_memory::granted_region;

    struct beginning {
        raw_word opcode;
        threaded_interpreter::progress done;
        const std::uint8_t* next;
        raw_word prefetched;
    };
    /// A prefetch is left until its word is needed, or a write might change it. That spares the host's registers.
    struct queued_word {
        raw_word value = 0;
        const std::uint8_t* place = nullptr;
        bool is_pending = false;

        [[nodiscard]] VP68K_INLINE raw_word word() const {
            return is_pending ? boost::endian::endian_load<std::uint16_t, 2, boost::endian::order::native>(place)
                              : value;
        }
    };
    struct kept_register {
        std::uint32_t* place = nullptr;
        std::uint32_t value = 0;
    };

    VP68K_INLINE void require(bool condition) {
        if (!VP68K_USUALLY(condition))
            give_up();
    }
    VP68K_INLINE void expect(threaded_interpreter::progress more) { require(first_.done + more < chain_.horizon); }

    template <address_space Space>
    VP68K_INLINE region& region_to_read(bus_address address) {
        return Space == address_space::program ? *chain_.code
                                               : *chain_.pages->read[address >> direct_memory::page_bits];
    }
    VP68K_INLINE region& region_to_write(bus_address address) const {
        return *chain_.pages->write[address >> direct_memory::page_bits];
    }

    VP68K_INLINE std::uint8_t* after_prefetches(std::uint8_t* written) {
        ir_ = {.value = ir_.word()};
        irc_ = {.value = irc_.word()};
        return written;
    }

    /// Takes the cycles of an access. An odd address rotates out of any region.
    template <operand_size Size>
    VP68K_INLINE std::uint8_t* reach(region& found, bus_address address, auto between) {
        const std::uint32_t offset = address - found.first_word;
        if constexpr (Size == operand_size::byte) {
            require(offset < found.single_bytes);
            count(found.uncounted_bytes, 1);
            spent_ += found.byte_cost;
        } else {
            constexpr bool is_long = Size == operand_size::longword;
            require(std::rotr(offset, 1) < (is_long ? found.long_words : found.words));
            const threaded_interpreter::progress cost = found.word_cost;
            count(found.uncounted_words, is_long ? 2 : 1);
            spent_ += cost;
            between();
            spent_ += is_long ? cost : 0;
        }
        return found.host_of_words + offset;
    }
    /// No instruction gives up after its second access.
    VP68K_INLINE void count(std::uint64_t& counter, unsigned cycles) {
        counter += cycles;
        counter_ = &counter;
        counted_ = cycles;
    }

    threaded_interpreter& chain_;
    beginning first_;
    const std::uint8_t* next_;
    queued_word ir_;
    queued_word irc_;
    instruction_set set_;
    // The compiler knows most of these at each step, so they cost nothing.
    unsigned words_ = 0;
    threaded_interpreter::progress spent_ = 0; ///< on all but prefetches
    threaded_interpreter::progress before_sample_ = 0;
    kept_register source_;
    kept_register destination_;
    std::uint64_t* counter_ = nullptr;
    unsigned counted_ = 0;
    jump jump_;
    bool jumps_ = false;
    bool has_ended_ = false;
};

} // namespace vp68k::detail
