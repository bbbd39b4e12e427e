#include <vp68k/peripherals/serial_channel.hpp>

#include <algorithm>
#include <utility>

namespace vp68k {
namespace {

serial_channel::clock_level clock_at(tick time, tick origin, tick period, bool counts_edges) {
    if (period < 2)
        return {};
    const tick phase = (time + period - origin % period) % period;
    const bool is_high = phase >= period / 2;
    return {is_high, counts_edges ? never : time - phase + (is_high ? period : period / 2)};
}

bool has_same_bits(const frame_format& one, const frame_format& other) {
    return one.data_bits == other.data_bits && one.parity == other.parity && one.stop_bits == other.stop_bits;
}

/// The frame keeps its start and its rate.
void reshape(serial_frame& frame, frame_format wanted) {
    wanted.bit_time = frame.format.bit_time;
    frame.format = wanted;
}

} // namespace

serial_channel::serial_channel(std::function<void(const serial_frame&)> on_received, std::function<void()> wake,
                               manners own)
    : on_received_{std::move(on_received)}, wake_{std::move(wake)}, manners_{own} {}

void serial_channel::declare_counters(counted& owner, const std::string& prefix) {
    owner.declare_counter(prefix + "sent", sent_);
    owner.declare_counter(prefix + "received", received_);
    owner.declare_counter(prefix + "held_back", held_back_);
}

tick serial_channel::receiver_time(tick now) const {
    if (!settings_.receiving.counts_edges)
        return now;
    return settings_.route == routing::local_loop ? send_edges_ : receive_edges_;
}

tick serial_channel::next_bit_boundary(tick now, tick origin) const {
    const tick bit_time = std::max<tick>(settings_.sending.bit_time, 1);
    const tick time = transmitter_time(now);
    return time < origin ? origin : origin + ((time - origin) / bit_time + 1) * bit_time;
}

void serial_channel::plan_load(tick now, tick origin) {
    load_time_ = outgoing_ ? outgoing_->end() : std::max(next_bit_boundary(now, origin), marks_until_);
}

void serial_channel::send(std::uint8_t byte, tick now, tick origin) {
    plan_load(now, origin);
    holding_ = byte;
}

void serial_channel::finish_sending() {
    if (outgoing_ && peer_ != nullptr && settings_.route == routing::normal)
        peer_->put(outgoing_->data());
    outgoing_.reset();
}

void serial_channel::run_transmitter(tick moment) {
    for (;;) {
        if (outgoing_ && outgoing_->end() <= moment)
            finish_sending();
        if (outgoing_ || !holding_ || load_time_ > moment || !can_send())
            return;
        outgoing_ = {settings_.sending, load_time_, settings_.sending.levels_of(*holding_)};
        outgoing_byte_ = *holding_;
        holding_.reset();
        ++sent_;
        if (settings_.route == routing::local_loop && can_start_receiving())
            begin_receiving(*outgoing_);
    }
}

void serial_channel::begin_receiving(const serial_frame& frame) {
    incoming_ = frame;
    next_bit_ = frame.format.first_stop_bit();
    incoming_is_whole_ = true;
    incoming_from_peer_ = false;
}

void serial_channel::begin_sampling(tick start) {
    // A clock on a pin next rises one edge after an even count.
    incoming_ = {settings_.receiving, start + (settings_.receiving.counts_edges ? start % 2 : 0), 0};
    next_bit_ = 0;
    incoming_is_whole_ = incoming_from_peer_ = false;
}

void serial_channel::complete(const serial_frame& frame) {
    if (peer_ != nullptr && sends_back())
        peer_->put(frame.data());
    const bool is_only_sent_back = settings_.route == routing::remote_loop;
    if (incoming_from_peer_ && (is_only_sent_back || keeps_line_rate_))
        take_from_peer();
    else if (incoming_from_peer_)
        holds_byte_of_peer_ = true;
    if (is_only_sent_back)
        return;
    ++received_;
    on_received_(frame);
}

/// Samples each bit in its middle. A character is complete at its first stop bit.
void serial_channel::run_receiver(tick moment) {
    while (incoming_ && incoming_->middle_of_bit(next_bit_) <= moment) {
        if (!incoming_is_whole_ && rxd_)
            incoming_->levels |= 1U << next_bit_;
        const serial_frame frame = *incoming_;
        const bool is_complete = next_bit_++ >= frame.format.first_stop_bit();
        if (is_complete || frame.level_of_bit(0)) // the latter was a false start bit
            incoming_.reset();
        if (!is_complete)
            continue;
        complete(frame);
        if (manners_.restarts_after_framing_error && frame.has_framing_error() && !frame.is_break())
            begin_sampling(frame.start + next_bit_ * frame.format.bit_time);
    }
}

void serial_channel::catch_up(tick moment) {
    run_receiver(receiver_time(moment));
    run_transmitter(transmitter_time(moment));
}

void serial_channel::sense_clocks(bool txc, bool rxc) {
    send_edges_ += (send_edges_ % 2 != 0) != txc ? 1 : 0;
    receive_edges_ += (receive_edges_ % 2 != 0) != rxc ? 1 : 0;
    if (settings_.receiving.counts_edges)
        run_receiver(receiver_time(0));
    if (settings_.sending.counts_edges)
        run_transmitter(send_edges_);
}

void serial_channel::sense(bool rxd, tick now) {
    rxd_pin_ = rxd;
    follow_line(now);
}

/// A local loop hands its characters over whole, so only a break shows on its line.
void serial_channel::follow_line(tick now) {
    const bool level = settings_.route == routing::local_loop ? !settings_.breaking : rxd_pin_;
    if (std::exchange(rxd_, level) == level)
        return;
    if (level && incoming_ && !incoming_is_whole_ && receiver_time(now) < incoming_->start)
        incoming_.reset();
    else if (!level && can_start_receiving())
        begin_sampling(receiver_time(now));
}

void serial_channel::note_emptied() {
    if (std::exchange(holds_byte_of_peer_, false))
        take_from_peer();
}

void serial_channel::take_from_peer() {
    peer_->take();
    peer_had_more_ = peer_->offered().has_value();
}

void serial_channel::reset_transmitter() {
    holding_.reset();
    outgoing_.reset();
    marks_until_ = 0;
}

void serial_channel::reset_receiver() {
    incoming_.reset();
    holds_byte_of_peer_ = false;
    peer_line_free_ = 0;
}

/// A character that is already longer than the new format ends with the bit that it is in.
void serial_channel::change_format(tick now) {
    if (outgoing_ && !has_same_bits(outgoing_->format, settings_.sending)) {
        reshape(*outgoing_, settings_.sending);
        outgoing_->levels = outgoing_->format.levels_of(outgoing_byte_);
        while (outgoing_->end() <= transmitter_time(now))
            ++outgoing_->format.stop_bits;
        load_time_ = outgoing_->end();
    }
    if (incoming_ && !has_same_bits(incoming_->format, settings_.receiving)) {
        const std::uint8_t data = incoming_->data();
        reshape(*incoming_, settings_.receiving);
        if (incoming_is_whole_) {
            incoming_->levels = incoming_->format.levels_of(data);
            next_bit_ = std::max(next_bit_, incoming_->format.first_stop_bit());
        }
    }
}

void serial_channel::take_settings(const settings& wanted, tick now) {
    const bool changes_time = wanted.sending.counts_edges != settings_.sending.counts_edges;
    if (changes_time) { // the character's times would mean nothing from here on
        finish_sending();
        marks_until_ = 0;
    }
    if (wanted.receiving.counts_edges != settings_.receiving.counts_edges ||
        (wanted.receiving.counts_edges && wanted.route != settings_.route)) {
        incoming_.reset();
        peer_line_free_ = 0;
    }
    const bool could_send = can_send();
    const bool was_breaking = settings_.breaking;
    settings_ = wanted;
    if (!could_send && can_send() && (manners_.marks_when_enabled || was_breaking))
        marks_until_ = next_bit_boundary(now, 0) + wanted.sending.bit_time;
    if ((!could_send || changes_time) && holding_)
        plan_load(now, 0);
    if (!wanted.may_receive)
        incoming_.reset();
    if (manners_.changes_format_at_once)
        change_format(now);
}

void serial_channel::listen_to_peer(tick now) {
    const bool listens = peer_ != nullptr && can_start_receiving() && (settings_.is_empty || keeps_line_rate_) &&
                         settings_.route != routing::local_loop;
    if (const auto byte = listens ? peer_->offered() : std::nullopt) {
        const frame_format& format = settings_.receiving;
        const serial_frame frame{format, std::max(receiver_time(now), peer_line_free_), format.levels_of(*byte)};
        held_back_ += std::exchange(peer_had_more_, false) && frame.start > peer_line_free_ ? 1 : 0;
        begin_receiving(frame);
        incoming_from_peer_ = true;
        peer_line_free_ = frame.end();
    }
}

/// Returns when the transmitter next changes, in its own time.
tick serial_channel::update_txd(tick now, bool txd_is_wired) {
    tick next = holding_ && can_send() ? load_time_ : never;
    txd_ = !settings_.breaking;
    if (outgoing_) {
        const tick bit_time = outgoing_->format.bit_time;
        const auto bit = static_cast<unsigned>((transmitter_time(now) - outgoing_->start) / bit_time);
        txd_ = txd_ && outgoing_->level_of_bit(bit);
        next = std::min(outgoing_->end(), txd_is_wired ? outgoing_->start + (bit + 1) * bit_time : never);
    }
    if (settings_.route != routing::normal)
        txd_ = !sends_back() || rxd_;
    return next;
}

/// The next that a chip can notice: that of the start bit, or of the stop bit.
tick serial_channel::next_sample() const {
    if (!incoming_ || settings_.receiving.counts_edges)
        return never;
    return incoming_->middle_of_bit(next_bit_ == 0 ? 0 : std::max(next_bit_, incoming_->format.first_stop_bit()));
}

tick serial_channel::update(const settings& wanted, tick now, bool txd_is_wired) {
    take_settings(wanted, now);
    const bool had_mark = rxd_;
    follow_line(now);
    if (rxd_ && !had_mark) // for the chip to see the end of the break
        wake_();
    listen_to_peer(now);
    const tick next = update_txd(now, txd_is_wired);
    return std::min(wanted.sending.counts_edges ? never : next, next_sample());
}

serial_channel::clock_level serial_channel::transmit_clock(tick now, unsigned multiple) const {
    const frame_format& format = settings_.sending;
    return clock_at(transmitter_time(now), outgoing_ ? outgoing_->start : 0, format.bit_time / multiple,
                    format.counts_edges);
}

serial_channel::clock_level serial_channel::receive_clock(tick now) const {
    const frame_format& format = settings_.receiving;
    return clock_at(receiver_time(now), incoming_ ? incoming_->start : 0, format.bit_time, format.counts_edges);
}

void serial_channel::visit_state(state_visitor& visitor) {
    visitor("sending receiving may_send may_receive is_empty breaking route", settings_.sending, settings_.receiving,
            settings_.may_send, settings_.may_receive, settings_.is_empty, settings_.breaking, settings_.route);
    visitor("holding marks_until outgoing outgoing_byte send_edges", holding_, marks_until_, outgoing_, outgoing_byte_,
            send_edges_);
    visitor("incoming next_bit receive_edges incoming_is_whole incoming_from_peer holds_byte_of_peer peer_line_free "
            "rxd_pin rxd",
            incoming_, next_bit_, receive_edges_, incoming_is_whole_, incoming_from_peer_, holds_byte_of_peer_,
            peer_line_free_, rxd_pin_, rxd_);
    visitor.bookkeeping("peer_had_more", peer_had_more_);
    visitor.bookkeeping("load_time txd empty_polls interrupts_on_input", load_time_, txd_, empty_polls_,
                        settings_.interrupts_on_input);
    const tick now = transmitter_time(current_tick());
    visitor.require(settings_.route <= routing::remote_loop && next_bit_ <= 16 &&
                    (peer_ != nullptr || !(holds_byte_of_peer_ || incoming_from_peer_)) &&
                    (!outgoing_ || (outgoing_->start <= now && now <= outgoing_->end())));
}

} // namespace vp68k
