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

void count(std::uint32_t& address, counting step, std::size_t bytes, bool word_port) {
    const std::uint32_t distance = static_cast<std::uint32_t>(bytes) * (word_port ? 1 : 2);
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

std::uint32_t& mc68450::address_of(const side& end) {
    return end.name == channel::counter::device ? served().dar : served().mar;
}

tick mc68450::next_strobe() const {
    return clock_.start_of(state_.next_start + clocks_before_request);
}

void mc68450::assert_ack(bool last) {
    const channel& own = served();
    const bool has_more_blocks = own.chain() == channel::chaining::array
                                     ? own.btcr != 0
                                     : own.chain() != channel::chaining::none && own.bar != 0;
    state_.acknowledging = state_.last_served;
    state_.asserting_done = last && own.mtcr == 1 && !has_more_blocks;
    publish();
}

void mc68450::sample_done() {
    if (done_n.connected() && !done_n.level() && !state_.asserting_done)
        state_.serving.device_done = true;
}

void mc68450::negate_ack() {
    sample_done();
    state_.acknowledging.reset();
    state_.asserting_done = false;
    publish();
}

// One bus cycle.

void mc68450::begin_cycle() {
    const service& own = state_.serving;
    if (own.width != 2 || own.address % 2 == 0)
        return go_to(step::assert_strobe, next_strobe());
    served().fail(channel::error::address, own.end.name);
    follow_cycle();
}

void mc68450::assert_strobe() {
    service& own = state_.serving;
    const tick request = next_strobe();
    bus_payload& payload = pool_.next();
    prepare(payload, own.dir, own.address & address_lines, own.bytes_of_cycle());
    payload.signals.space = static_cast<function_code>(own.end.function);
    sc_core::sc_time delay;
    master->b_transport(payload, delay);
    state_.next_start += cycle_length(clock_, now() + delay.value() - request, payload.is_response_ok());
    own.has_succeeded = payload.is_response_ok();
    own.is_rerun = payload.signals.rerun;
    if (own.has_succeeded)
        std::copy_n(payload.data.begin(), own.width, own.bytes_of_cycle().begin());
    if (own.has_succeeded && dtc_n.connected())
        go_to(step::assert_dtc, clock_.start_of(state_.next_start - 1));
    else
        go_to(step::end_cycle, clock_.start_of(state_.next_start));
}

void mc68450::end_cycle() {
    const service& own = state_.serving;
    if (std::exchange(state_.asserting_dtc, false))
        publish();
    if (served().active() && !own.has_succeeded && !own.is_rerun)
        served().fail(channel::error::bus, own.end.name);
    served().active() && !own.has_succeeded ? go_to(step::assert_strobe, next_strobe()) : follow_cycle();
}

void mc68450::follow_cycle() {
    service& own = state_.serving;
    if (own.doing == job::descriptor) {
        own.moved += std::exchange(own.width, 0);
        go_to(step::read_descriptor);
    } else if (own.doing == job::single_operand) {
        own.has_succeeded = served().active();
        go_to(step::end_single_operand,
              own.has_succeeded && !served().to_memory() ? access_implicit_device(direction::write) : 0);
    } else {
        end_part();
    }
}

// The parts of an operand, at one end of a dual-address transfer.

void mc68450::move_parts(job doing, const side& end, std::uint32_t address) {
    service& own = state_.serving;
    own.doing = doing;
    own.end = end;
    own.dir = doing == job::read || doing == job::read_pair ? direction::read : direction::write;
    own.with_ack = end.name == channel::counter::device && served().externally_requested();
    own.address = address;
    own.moved = 0;
    begin_part();
}

void mc68450::begin_part() {
    service& own = state_.serving;
    if (own.moved == own.bytes_to_move() || !served().active())
        return end_parts();
    own.width = own.end.word_port ? std::min<std::size_t>(own.bytes_to_move() - own.moved, 2) : 1;
    own.with_ack ? go_to(step::acknowledge_part, next_strobe()) : begin_cycle();
}

/// A port of eight bits lies on one byte lane, so either kind of port has its parts two addresses apart.
/// On an MC68440, DONE spares such a port the rest of its operand.
void mc68450::end_part() {
    service& own = state_.serving;
    const bool was_done = own.device_done;
    own.with_ack ? negate_ack() : sample_done();
    state_.next_start = clock_.first_clock_from(now());
    own.moved += std::exchange(own.width, 0);
    own.address += 2;
    variant_ == variant::mc68440 && !own.end.word_port && own.device_done && !was_done ? end_parts() : begin_part();
}

void mc68450::end_parts() {
    service& own = state_.serving;
    if (!served().active())
        return end_operand(false);
    std::uint32_t& address = address_of(own.end);
    if (own.doing == job::read_pair) {
        own.data[0] = own.data[service::pair_place + address % 2];
        served().read_ahead = own.data[service::pair_place + 1 - address % 2];
    } else if (!own.is_pair()) {
        own.size = own.moved;
    }
    count(address, own.end.counts, own.size, own.end.word_port);
    own.dir == direction::read ? write_operand() : end_operand(true);
}

void mc68450::read_operand() {
    service& own = state_.serving;
    const side& from = served().to_memory() ? own.peripheral : own.memory;
    std::uint32_t& address = address_of(from);
    if (const auto early = std::exchange(served().read_ahead, std::nullopt)) {
        own.data[0] = *early;
        count(address, from.counts, own.size, from.word_port);
        write_operand();
    } else if (from.word_port && begins_pair(served(), address, from.counts)) {
        move_parts(job::read_pair, from, address & ~1U);
    } else {
        move_parts(job::read, from, address);
    }
}

void mc68450::write_operand() {
    service& own = state_.serving;
    const side& to = served().to_memory() ? own.memory : own.peripheral;
    std::uint32_t& address = address_of(to);
    if (const auto late = std::exchange(served().write_behind, std::nullopt)) {
        own.data[service::pair_place + address % 2] = own.data[0];
        own.data[service::pair_place + 1 - address % 2] = *late;
        move_parts(job::write_pair, to, address & ~1U);
    } else if (to.word_port && begins_pair(served(), address, to.counts) && !own.device_done) {
        served().write_behind = own.data[0];
        count(address, to.counts, own.size, to.word_port);
        end_operand(true);
    } else {
        move_parts(job::write, to, address);
    }
}

// A single-address transfer.

tick mc68450::access_implicit_device(direction dir) {
    auto& socket = channels.at(state_.last_served).device;
    if (socket.size() == 0)
        return now();
    const std::span bytes = state_.serving.bytes_of_cycle();
    bus_payload& payload = pool_.next();
    prepare(payload, dir, 0, bytes);
    payload.signals.space = function_code::supervisor_data;
    sc_core::sc_time delay;
    calls_implicit_device_ = true;
    socket->b_transport(payload, delay);
    calls_implicit_device_ = false;
    if (payload.is_response_ok())
        std::copy_n(payload.data.begin(), bytes.size(), bytes.begin());
    return now() + delay.value();
}

void mc68450::acknowledge_operand() {
    assert_ack(true);
    sample_ready();
}

void mc68450::sample_ready() {
    const channel& own = served();
    if (own.dtyp() == channel::device_type::with_ack_and_ready && own.pcl_level && own.active())
        go_to_on_change(step::await_ready, never);
    else if (own.to_memory() && own.active()) // the device's data is there a clock after its answer
        go_to(step::begin_single_cycle,
              clock_.start_of(clock_.first_clock_from(access_implicit_device(direction::read)) + 1));
    else
        begin_single_cycle();
}

void mc68450::begin_single_cycle() {
    service& own = state_.serving;
    state_.next_start = clock_.first_clock_from(now()) - clocks_before_request;
    own.dir = served().to_memory() ? direction::write : direction::read;
    own.address = served().mar;
    served().active() ? begin_cycle() : follow_cycle();
}

void mc68450::end_single_operand() {
    channel& own = served();
    negate_ack();
    state_.next_start = clock_.first_clock_from(now());
    if (state_.serving.has_succeeded)
        count(own.mar, own.mac(), own.operand_bytes(), true);
    end_operand(state_.serving.has_succeeded && own.active());
}

// Descriptors, and whole operands.

void mc68450::read_descriptor() {
    service& own = state_.serving;
    if (!served().active())
        return end_service();
    if (own.moved >= own.size)
        return load_descriptor();
    own.address = served().bar + static_cast<std::uint32_t>(own.moved);
    own.width = 2;
    begin_cycle();
}

void mc68450::load_descriptor() {
    channel& own = served();
    const std::span bytes{state_.serving.data};
    own.needs_descriptor = false;
    own.mar = big_endian(bytes.first(4));
    own.mtcr = static_cast<std::uint16_t>(big_endian(bytes.subspan(4, 2)));
    if (own.mtcr == 0) {
        own.fail(channel::error::count, channel::counter::memory);
    } else if (state_.serving.size == linked_entry_size) {
        own.bar = big_endian(bytes.last(4));
    } else {
        own.bar += array_entry_size;
        --own.btcr;
    }
    end_service();
}

void mc68450::serve() {
    channel& own = served();
    if (own.needs_descriptor) {
        const bool linked = own.chain() == channel::chaining::linked_array;
        state_.serving = {};
        state_.serving.end = {channel::counter::base, own.bfcr};
        state_.serving.size = linked ? linked_entry_size : array_entry_size;
        state_.next_start +=
            (linked ? clocks_for_linked_entry : clocks_for_array_entry) - state_.serving.size / 2 * shortest_bus_cycle;
        return go_to(step::read_descriptor, clock_.start_of(state_.next_start));
    }
    own.requested = false;
    service& begun = state_.serving = {};
    begun.memory = {channel::counter::memory, own.mfcr, own.mac()};
    begun.peripheral = {channel::counter::device, own.dfcr, own.dac(), own.has_word_port()};
    begun.size = own.operand_bytes();
    if (!own.single_address())
        return read_operand();
    begun.doing = job::single_operand;
    begun.end = begun.memory;
    begun.width = std::min<std::size_t>(begun.size, 2);
    begun.data.fill(floating_byte);
    go_to(step::acknowledge_operand, next_strobe());
}

void mc68450::end_operand(bool has_moved) {
    channel& own = served();
    if (!has_moved)
        return end_service();
    --own.mtcr;
    ++transfers_;
    if (state_.serving.device_done) {
        own.csr |= channel::ndt;
        own.complete();
    } else if (own.mtcr == 0) {
        own.end_block();
        if (own.active() && own.chain() == channel::chaining::none) {
            publish();
            state_.next_start += clocks_to_continue; // it keeps the bus meanwhile
            return go_to(step::end_service, clock_.start_of(state_.next_start));
        }
    }
    end_service();
}

void mc68450::side::visit_state(state_visitor& visitor) {
    visitor("name function counts word_port", name, function, counts, word_port);
    visitor.require(name <= channel::counter::base && function < 8);
}

void mc68450::service::visit_state(state_visitor& visitor) {
    visitor("doing memory peripheral end dir with_ack address data size moved width has_succeeded is_rerun device_done",
            doing, memory, peripheral, end, dir, with_ack, address, data, size, moved, width, has_succeeded, is_rerun,
            device_done);
    visitor.require(doing <= job::write_pair && width <= 2 &&
                    size <= (doing == job::descriptor ? data.size() : pair_place) && moved <= data.size() &&
                    (doing != job::descriptor || (size | moved) % 2 == 0) &&
                    (width == 0 ? moved <= std::max<std::size_t>(size, 2) : moved + width <= bytes_to_move()));
}

} // namespace vp68k
