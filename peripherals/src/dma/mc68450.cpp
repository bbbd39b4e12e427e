#include <vp68k/peripherals/mc68450.hpp>

#include <algorithm>
#include <functional>

namespace vp68k {
namespace {

constexpr unsigned register_count = 0x100;
constexpr unsigned gcr_index = 0xFF;
constexpr std::uint8_t gcr_bits = 0x0F;
constexpr std::uint8_t no_register = 0xFF;
constexpr clock_count start_pulse_length = 8;
/// From BGACK to the first cycle, while the address drivers turn on.
constexpr clock_count clocks_to_take_bus = 1;

} // namespace

mc68450::channel_pins::channel_pins(const std::string& number)
    : req_n{("req" + number).c_str()}, ack_n{("ack" + number).c_str()}, pcl_n{("pcl" + number).c_str()},
      device{("device" + number).c_str()} {}

mc68450::mc68450(const sc_core::sc_module_name& name, const clock_domain& clock, variant which)
    : chip{name, register_count}, clock_{clock}, variant_{which} {
    for (unsigned number = 0; number < (which == variant::mc68450 ? 4U : 2U); ++number) {
        channel_pins& pins = channels.emplace_back(std::to_string(number));
        watch(pins.req_n);
        watch(pins.pcl_n);
        state_.channels.at(number).can_chain = which == variant::mc68450;
    }
    watch(reset_n);
    SC_THREAD(run);
    declare_registers();
}

device_type mc68450::type(variant which) {
    static constexpr std::array<std::string_view, 4> acknowledged{"device0", "device1", "device2", "device3"};
    const auto make = [which](const device_context& board) {
        made_model made = make_model<mc68450>(board, board.clock, which);
        auto& dma = static_cast<mc68450&>(*made.model);
        dma.tenure.bind(board.add_master(dma.master));
        for (std::size_t number = 0; number < dma.channels.size(); ++number)
            if (board.has(acknowledged.at(number)))
                board.select_by_ack(dma.channels[number].device, board.number(acknowledged.at(number)));
        return made;
    };
    const bool is_68450 = which == variant::mc68450;
    device_type described{
        .name = is_68450 ? "mc68450" : "mc68440", .make = make, .keys = {"priority"}, .supplies_vector = true};
    for (const std::string_view each : std::span{acknowledged}.first(is_68450 ? 4 : 2))
        described.keys.emplace_back(each, key_spec::kind::address);
    return described;
}

void mc68450::declare_registers() {
    declare_counter("transfers", transfers_);
    for (unsigned number = 0; number < channels.size(); ++number) {
        for (register_spec& each : channel::register_layout()) {
            const unsigned first = number * channel::size + each.offset.value_or(0);
            each.value = [this, first, bytes = each.bytes] {
                std::uint32_t value = 0;
                for (unsigned offset = first; offset < first + bytes; ++offset)
                    value = value << 8U | peek(offset);
                return value;
            };
            if (each.name == "CER")
                each.meaning = [this, first] { return channel::error_text(peek(first)); };
            each.name += std::to_string(number);
            each.offset = first;
            declare(std::move(each));
        }
    }
    declare({.name = "GCR", .offset = gcr_index, .value = [this] { return state_.rate.gcr; }});
}

void mc68450::rate_limiter::count_to(clock_count clock, bool has_bus) {
    const clock_count busy = has_bus ? 1 : 0;
    if (const clock_count next = next_interval(); clock >= next) {
        taken_before = clock < next + interval() ? taken + busy * (next - counted_to) : busy * interval();
        taken = 0;
        counted_to = clock / interval() * interval();
    }
    taken += busy * (clock - counted_to);
    counted_to = clock;
}

void mc68450::sense_pins() {
    for (unsigned number = 0; number < channels.size(); ++number) {
        channel& own = state_.channels[number];
        if (now() == 0) // a line that settles at power-on makes no edge
            own.pcl_level = false;
        // The chip sees its own pulse, also on a pin that nothing is wired to.
        const bool is_pulsing = now() != 0 && now() <= state_.start_pulse_ends[number];
        own.sense(channels[number].req_n.level(), channels[number].pcl_n.level() && !is_pulsing);
        if (!reset_n.level())
            own.reset();
    }
    if (!reset_n.level())
        state_.rate.gcr = 0;
}

std::uint8_t mc68450::peek(unsigned index) const {
    if (index == gcr_index)
        return state_.rate.gcr;
    const unsigned number = index / channel::size;
    return number < channels.size() ? state_.channels[number].read(index % channel::size) : no_register;
}

void mc68450::write(unsigned index, std::uint8_t value) {
    const unsigned number = index / channel::size;
    if (!reset_n.level())
        return;
    if (index == gcr_index) {
        state_.rate.gcr = value & gcr_bits;
    } else if (number < channels.size()) {
        channel& own = state_.channels[number];
        const bool was_active = own.active();
        own.write(index % channel::size, value);
        if (!was_active && own.active() && own.pcl() == channel::control_line::start_pulse)
            state_.start_pulse_ends[number] = now() + clock_.start_of(start_pulse_length);
    }
}

tick mc68450::update() {
    tick next = never;
    for (unsigned number = 0; number < channels.size(); ++number) {
        drive(channels[number].ack_n, state_.acknowledging != number);
        if (const tick end = state_.start_pulse_ends[number]; now() < end) {
            drive(channels[number].pcl_n, false);
            next = std::min(next, end);
        } else {
            release(channels[number].pcl_n);
        }
    }
    if (state_.asserting_done)
        drive(done_n, false);
    else
        release(done_n);
    drive(dtc_n, !state_.asserting_dtc);
    drive(irq_n, std::none_of(state_.channels.begin(), state_.channels.end(), std::mem_fn(&channel::interrupting)));
    if (state_.has_bus || std::any_of(state_.channels.begin(), state_.channels.end(), std::mem_fn(&channel::active)))
        changed_.notify();
    return next;
}

/// Of the channels that want something, the one with the lowest CPR. Equals take turns.
template <class Wants>
std::optional<unsigned> mc68450::most_urgent(unsigned after, Wants wants) const {
    std::optional<unsigned> chosen;
    for (unsigned step = 1; step <= state_.channels.size(); ++step) {
        const auto number = static_cast<unsigned>((after + step) % state_.channels.size());
        const channel& own = state_.channels[number];
        if (wants(own) && (!chosen || own.cpr < state_.channels[*chosen].cpr))
            chosen = number;
    }
    return chosen;
}

std::optional<std::uint8_t> mc68450::acknowledge() {
    const auto number = most_urgent(state_.last_acknowledged, std::mem_fn(&channel::interrupting));
    if (!number)
        return std::nullopt;
    state_.last_acknowledged = *number;
    const channel& own = state_.channels[*number];
    return (own.csr & channel::err) != 0 ? own.eivr : own.nivr;
}

std::optional<unsigned> mc68450::next_request() {
    using enum channel::request_source;
    state_.rate.count_to(clock_.clock_at(now()), state_.has_bus);
    for (channel& own : state_.channels)
        if (own.running() && (own.reqg() == maximum_rate || (own.reqg() == limited_rate && state_.rate.allows())))
            own.requested = true;
    return most_urgent(state_.last_served, [](const channel& own) {
        const bool in_burst = own.externally_requested() && own.xrm() == channel::request_mode::burst && !own.req_level;
        return own.running() && (own.needs_descriptor || own.requested || in_burst);
    });
}

void mc68450::go_to(step next, tick due) {
    state_.next = next;
    state_.due = due;
    state_.wakes_on_change = false;
}

void mc68450::go_to_on_change(step next, tick latest) {
    go_to(next, latest);
    state_.wakes_on_change = true;
}

void mc68450::sample_requests() {
    sc_core::wait(sc_core::SC_ZERO_TIME);
    if (next_request())
        return go_to(step::acquire_bus);
    const bool rate_limited = std::any_of(state_.channels.begin(), state_.channels.end(), [](const channel& own) {
        return own.running() && own.reqg() == channel::request_source::limited_rate;
    });
    go_to_on_change(step::await_falling_edge, rate_limited ? clock_.start_of(state_.rate.next_interval()) : never);
}

void mc68450::choose_channel() {
    if (const auto number = next_request()) {
        state_.last_served = *number;
        serve();
    } else if (state_.next_start < state_.hold_until && served().active()) {
        go_to_on_change(step::end_hold, clock_.start_of(state_.hold_until - 1));
    } else {
        state_.has_bus = false;
        if (tenure.size() != 0)
            tenure->release();
        go_to(step::await_falling_edge);
    }
}

void mc68450::end_service() {
    publish();
    const channel& own = served();
    state_.rate.count_to(clock_.clock_at(now()), true);
    if (own.active() && own.externally_requested() && own.xrm() == channel::request_mode::cycle_steal_with_hold)
        state_.hold_until = state_.rate.next_interval() + state_.rate.interval();
    else if (!own.active())
        state_.hold_until = 0;
    go_to(step::choose_channel, clock_.start_of(state_.next_start));
}

void mc68450::take_step() {
    switch (state_.next) {
    case step::await_falling_edge: // off the bus, it decides there, where no access to its registers can coincide
        return go_to(step::sample_requests,
                     clock_.start_of(clock_.clock_at(now() + clock_.period() / 2)) + clock_.period() / 2);
    case step::sample_requests: return sample_requests();
    case step::acquire_bus:
        if (tenure.size() != 0)
            tenure->acquire();
        state_.rate.count_to(clock_.clock_at(now()), false);
        state_.has_bus = true;
        state_.hold_until = 0;
        state_.next_start = clock_.first_clock_from(now()) + clocks_to_take_bus;
        return go_to(step::choose_channel, clock_.start_of(state_.next_start));
    case step::choose_channel: return choose_channel();
    case step::end_hold:
        state_.next_start = clock_.clock_at(now()) + 1;
        return go_to(step::choose_channel, clock_.start_of(state_.next_start));
    case step::read_descriptor: return read_descriptor();
    case step::acknowledge_part:
        assert_ack(state_.serving.moved + state_.serving.width == state_.serving.bytes_to_move());
        return begin_cycle();
    case step::acknowledge_operand: return acknowledge_operand();
    case step::await_ready: return go_to(step::sample_ready, clock_.start_of(clock_.clock_at(now()) + 1));
    case step::sample_ready: return sample_ready();
    case step::begin_single_cycle: return begin_single_cycle();
    case step::assert_strobe: return assert_strobe();
    case step::assert_dtc:
        state_.asserting_dtc = true;
        publish();
        return go_to(step::end_cycle, clock_.start_of(state_.next_start));
    case step::end_cycle: return end_cycle();
    case step::end_single_operand: return end_single_operand();
    case step::end_service: return end_service();
    }
}

// The thread keeps nothing on its stack, so a checkpoint can come at any wait.
void mc68450::run() {
    for (;; take_step()) {
        if (!state_.wakes_on_change)
            wait_until(state_.due);
        else if (state_.due == never)
            sc_core::wait(changed_);
        else
            sc_core::wait(to_time(std::max(state_.due, now()) - now()), changed_);
    }
}

void mc68450::visit_state(state_visitor& visitor) {
    if (calls_implicit_device_)
        visitor.refuse_for_now("an access by ACK");
    visitor("channels start_pulse_ends gcr last_served last_acknowledged", state_.channels, state_.start_pulse_ends,
            state_.rate.gcr, state_.last_served, state_.last_acknowledged);
    visitor("has_bus next_start hold_until acknowledging asserting_done serving", state_.has_bus, state_.next_start,
            state_.hold_until, state_.acknowledging, state_.asserting_done, state_.serving);
    visitor.bookkeeping("counted_to taken taken_before next due wakes_on_change asserting_dtc", state_.rate.counted_to,
                        state_.rate.taken, state_.rate.taken_before, state_.next, state_.due, state_.wakes_on_change,
                        state_.asserting_dtc);
    visitor.require(state_.rate.gcr <= gcr_bits && state_.last_served < state_.channels.size() &&
                    state_.next <= step::end_service);
    for (std::size_t number = channels.size(); number < state_.channels.size(); ++number)
        visitor.require(!state_.channels[number].active() &&
                        (!state_.has_bus || state_.last_served != number || state_.next == step::choose_channel));
}

} // namespace vp68k
