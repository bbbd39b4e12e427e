// The MC68450 as a bus master: operands and descriptors, cycle by cycle.

#include <vp68k/peripherals/mc68450.hpp>

#include <vp68k/interconnect/bus_timing.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

/// A1 to A23, and the data strobes.
constexpr bus_address address_lines = 0xFF'FFFF;

using channel = mc68450_channel;
using counting = channel::counting;

constexpr std::uint8_t floating_byte = 0xFF;
/// A descriptor: the address, the count, and in a linked array the next one's address.
constexpr std::size_t array_entry_size = 6;
constexpr std::size_t linked_entry_size = 10;
// What it takes to begin a block, with four clocks for each word of a descriptor.
constexpr clock_count clocks_to_continue = 24;
constexpr clock_count clocks_for_array_entry = 38;
constexpr clock_count clocks_for_linked_entry = 50;

std::uint32_t big_endian(std::span<const std::uint8_t> bytes) {
    std::uint32_t value = 0;
    for (const std::uint8_t byte : bytes)
        value = value << 8U | byte;
    return value;
}

void count(std::uint32_t& address, counting step, std::uint32_t distance) {
    address += step == counting::up ? distance : step == counting::down ? 0 - distance : 0;
}

/// Whether this byte operand and the next make up one word at that address.
bool begins_pair(const channel& own, std::uint32_t address, counting step) {
    return own.operand_size() == channel::operand::byte && own.mtcr >= 2 &&
           step == (address % 2 == 0 ? counting::up : counting::down);
}

void prepare(bus_payload& payload, direction dir, bus_address address, std::span<const std::uint8_t> bytes) {
    payload.prepare(dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND, address,
                    static_cast<unsigned>(bytes.size()));
    std::copy(bytes.begin(), bytes.end(), payload.data.begin());
}

} // namespace

void mc68450::assert_ack(unsigned number, bool last) {
    const channel& own = state_.channels[number];
    const bool has_more_blocks = own.chain() == channel::chaining::array
                                     ? own.btcr != 0
                                     : own.chain() != channel::chaining::none && own.bar != 0;
    state_.acknowledging = number;
    state_.asserting_done = last && own.mtcr == 1 && !has_more_blocks;
    publish();
}

void mc68450::sample_done() {
    state_.device_done = state_.device_done || (done_n.connected() && !done_n.level() && !state_.asserting_done);
}

/// It keeps the bus meanwhile.
void mc68450::compute_for(clock_count clocks) {
    state_.next_start += clocks;
    wait_until(clock_.start_of(state_.next_start));
}

void mc68450::negate_ack() {
    sample_done();
    state_.acknowledging.reset();
    state_.asserting_done = false;
    publish();
}

bool mc68450::run_cycle(channel& own, const side& end, direction dir, std::uint32_t address,
                        std::span<std::uint8_t> bytes) {
    if (bytes.size() == 2 && address % 2 != 0) {
        own.fail(channel::error::address, end.name);
        return false;
    }
    for (;;) {
        const tick request = clock_.start_of(state_.next_start + clocks_before_request);
        wait_until(request);
        bus_payload& payload = pool_.next();
        prepare(payload, dir, address & address_lines, bytes);
        payload.signals.space = static_cast<function_code>(end.function);
        sc_core::sc_time delay;
        master->b_transport(payload, delay);
        state_.next_start += cycle_length(clock_, now() + delay.value() - request, payload.is_response_ok());

        if (payload.is_response_ok() && dtc_n.connected()) {
            wait_until(clock_.start_of(state_.next_start - 1));
            state_.asserting_dtc = true;
            publish();
        }
        wait_until(clock_.start_of(state_.next_start));
        if (std::exchange(state_.asserting_dtc, false))
            publish();

        if (own.active() && !payload.is_response_ok() && !payload.signals.rerun)
            own.fail(channel::error::bus, end.name);
        if (!own.active() || payload.is_response_ok()) {
            std::copy_n(payload.data.begin(), bytes.size(), bytes.begin());
            return own.active();
        }
    }
}

/// A port of eight bits lies on one byte lane, so either kind of port has its parts two addresses apart.
/// On an MC68440, DONE spares such a port the rest of its operand.
bool mc68450::move_parts(unsigned number, const side& end, direction dir, std::uint32_t address,
                         std::span<std::uint8_t> bytes) {
    channel& own = state_.channels[number];
    const bool with_ack = end.name == channel::counter::device && own.externally_requested();
    for (std::size_t done = 0; done < bytes.size() && own.active(); done = state_.bytes_moved, address += 2) {
        const std::size_t width = end.word_port ? std::min<std::size_t>(bytes.size() - done, 2) : 1;
        if (with_ack) {
            wait_until(clock_.start_of(state_.next_start + clocks_before_request));
            assert_ack(number, done + width == bytes.size());
        }
        run_cycle(own, end, dir, address, bytes.subspan(done, width));
        const bool was_done = state_.device_done;
        with_ack ? negate_ack() : sample_done();
        state_.next_start = clock_.first_clock_from(now());
        state_.bytes_moved = done + width;
        if (variant_ == variant::mc68440 && !end.word_port && state_.device_done && !was_done)
            break;
    }
    return own.active();
}

/// Leaves `bytes` with those that it has got.
bool mc68450::read_operand(unsigned number, const side& from, std::span<std::uint8_t>& bytes) {
    channel& own = state_.channels[number];
    if (const auto early = std::exchange(own.read_ahead, std::nullopt)) {
        bytes[0] = *early;
    } else if (from.word_port && begins_pair(own, from.address, from.step)) {
        std::array<std::uint8_t, 2> pair{};
        if (!move_parts(number, from, direction::read, from.address & ~1U, pair))
            return false;
        bytes[0] = pair[from.address % 2];
        own.read_ahead = pair[1 - from.address % 2];
    } else if (move_parts(number, from, direction::read, from.address, bytes)) {
        bytes = bytes.first(state_.bytes_moved);
    } else {
        return false;
    }
    count(from.address, from.step, static_cast<std::uint32_t>(bytes.size()) * (from.word_port ? 1 : 2));
    return true;
}

bool mc68450::write_operand(unsigned number, const side& to, std::span<std::uint8_t> bytes) {
    channel& own = state_.channels[number];
    if (const auto late = std::exchange(own.write_behind, std::nullopt)) {
        std::array<std::uint8_t, 2> pair{*late, *late};
        pair[to.address % 2] = bytes[0];
        if (!move_parts(number, to, direction::write, to.address & ~1U, pair))
            return false;
    } else if (to.word_port && begins_pair(own, to.address, to.step) && !state_.device_done) {
        own.write_behind = bytes[0];
    } else if (move_parts(number, to, direction::write, to.address, bytes)) {
        bytes = bytes.first(state_.bytes_moved);
    } else {
        return false;
    }
    count(to.address, to.step, static_cast<std::uint32_t>(bytes.size()) * (to.word_port ? 1 : 2));
    return true;
}

bool mc68450::move_dual_address(unsigned number) {
    channel& own = state_.channels[number];
    const side memory{own.mar, own.mfcr, own.mac(), channel::counter::memory, true};
    const side peripheral{own.dar, own.dfcr, own.dac(), channel::counter::device, own.has_word_port()};
    std::array<std::uint8_t, 4> holding{};
    std::span<std::uint8_t> operand{holding.data(), own.operand_bytes()};
    return read_operand(number, own.to_memory() ? peripheral : memory, operand) &&
           write_operand(number, own.to_memory() ? memory : peripheral, operand);
}

void mc68450::access_implicit_device(unsigned number, direction dir, std::span<std::uint8_t> bytes) {
    if (channels[number].device.size() == 0)
        return;
    bus_payload& payload = pool_.next();
    prepare(payload, dir, 0, bytes);
    payload.signals.space = function_code::supervisor_data;
    sc_core::sc_time delay;
    channels[number].device->b_transport(payload, delay);
    if (payload.is_response_ok())
        std::copy_n(payload.data.begin(), bytes.size(), bytes.begin());
    wait_until(now() + delay.value());
}

bool mc68450::move_single_address(unsigned number) {
    channel& own = state_.channels[number];
    const side memory{own.mar, own.mfcr, own.mac(), channel::counter::memory, true};
    std::array<std::uint8_t, 2> on_the_bus{floating_byte, floating_byte};
    const std::span operand{on_the_bus.data(), own.operand_bytes()};

    wait_until(clock_.start_of(state_.next_start + clocks_before_request));
    assert_ack(number, true);
    while (own.dtyp() == channel::device_type::with_ack_and_ready && own.pcl_level && own.active()) {
        sc_core::wait(changed_);
        wait_until(clock_.start_of(clock_.clock_at(now()) + 1));
    }
    if (own.to_memory() && own.active()) {
        access_implicit_device(number, direction::read, operand);
        wait_until(clock_.start_of(clock_.first_clock_from(now()) + 1)); // until the device's data is there
    }
    state_.next_start = clock_.first_clock_from(now()) - clocks_before_request;
    const bool moved =
        own.active() && run_cycle(own, memory, own.to_memory() ? direction::write : direction::read, own.mar, operand);
    if (moved && !own.to_memory())
        access_implicit_device(number, direction::write, operand);
    negate_ack();
    state_.next_start = clock_.first_clock_from(now());
    if (moved)
        count(own.mar, own.mac(), own.operand_bytes());
    return moved && own.active();
}

void mc68450::load_descriptor(channel& own) {
    const bool linked = own.chain() == channel::chaining::linked_array;
    const side base{own.bar, own.bfcr, counting::none, channel::counter::base, true};
    std::array<std::uint8_t, linked_entry_size> entry{};
    const std::span bytes{entry.data(), linked ? linked_entry_size : array_entry_size};
    compute_for((linked ? clocks_for_linked_entry : clocks_for_array_entry) - bytes.size() / 2 * shortest_bus_cycle);
    for (std::uint32_t offset = 0; offset < bytes.size(); offset += 2)
        if (!own.active() || !run_cycle(own, base, direction::read, own.bar + offset, bytes.subspan(offset, 2)))
            return;

    own.needs_descriptor = false;
    own.mar = big_endian(bytes.first(4));
    own.mtcr = static_cast<std::uint16_t>(big_endian(bytes.subspan(4, 2)));
    if (own.mtcr == 0) {
        own.fail(channel::error::count, channel::counter::memory);
    } else if (linked) {
        own.bar = big_endian(bytes.last(4));
    } else {
        own.bar += array_entry_size;
        --own.btcr;
    }
}

void mc68450::serve(unsigned number) {
    channel& own = state_.channels[number];
    if (own.needs_descriptor) {
        load_descriptor(own);
    } else {
        own.requested = state_.device_done = false;
        if (own.single_address() ? move_single_address(number) : move_dual_address(number)) {
            --own.mtcr;
            if (state_.device_done) {
                own.csr |= channel::ndt;
                own.complete();
            } else if (own.mtcr == 0) {
                own.end_block();
                if (own.active() && own.chain() == channel::chaining::none) {
                    publish();
                    compute_for(clocks_to_continue);
                }
            }
        }
    }
    publish();
}

} // namespace vp68k
