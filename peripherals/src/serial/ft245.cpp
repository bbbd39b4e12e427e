#include <vp68k/peripherals/ft245.hpp>

#include <utility>

namespace vp68k {

ft245::ft245(const sc_core::sc_module_name& name, const clock_domain& rate) : chip{name, 1}, byte_time_{rate.period()} {
    allow_decoupled_access();
    declare({.name = "DATA",
             .offset = 0,
             .value = [this] { return data_; },
             .meaning = [this] { return has_data_ ? "unread" : "read before"; },
             .on_read = [this] { take_byte(); },
             .on_write = [this](std::uint8_t byte) { give_byte(byte); }});
    declare({.name = "TXFIFO", .bytes = 2, .value = [this] { return static_cast<std::uint32_t>(outgoing_.size()); }});
    declare_counter("lost", lost_);
    declare_counter("greatest_depth", greatest_depth_);
}

device_type ft245::type() {
    return {.name = "ft245",
            .make = [](const device_context& board) { return make_model<ft245>(board, board.frequency("rate")); },
            .keys = {key_spec::frequency("rate", "300 kHz"), "host"},
            .interrupts = {{"irq", "rxf"}}};
}

void ft245::send_until(tick moment) {
    while (!outgoing_.empty() && sends_at_ <= moment) {
        if (peer_ != nullptr)
            peer_->put(outgoing_.front());
        outgoing_.pop_front();
        sends_at_ = outgoing_.empty() ? never : sends_at_ + byte_time_;
    }
}

void ft245::catch_up(tick moment) {
    send_until(moment);
    if (arrives_at_ <= moment) {
        arrives_at_ = never;
        data_ = incoming_;
        has_data_ = true;
    }
}

void ft245::take_byte() {
    if (std::exchange(has_data_, false) && peer_ != nullptr)
        peer_->take();
}

void ft245::give_byte(std::uint8_t byte) {
    if (outgoing_.size() == transmit_fifo_size) {
        ++lost_;
        if (on_misuse)
            on_misuse("loses a byte, since its FIFO is full; wait until TXE# is low");
        return;
    }
    outgoing_.push_back(byte);
    greatest_depth_ = std::max<std::uint64_t>(greatest_depth_, outgoing_.size());
    sends_at_ = std::min(sends_at_, now() + byte_time_);
}

tick ft245::update() {
    if (const auto byte = peer_ != nullptr && !has_data_ && arrives_at_ == never ? peer_->offered() : std::nullopt) {
        incoming_ = *byte;
        arrives_at_ = now() + byte_time_;
    }
    drive(rxf_n, !has_data_);
    drive(txe_n, outgoing_.size() == transmit_fifo_size);
    return std::min(sends_at_, arrives_at_);
}

void ft245::visit_state(state_visitor& visitor) {
    visitor("outgoing sends_at incoming arrives_at data has_data", outgoing_, sends_at_, incoming_, arrives_at_, data_,
            has_data_);
    visitor.require(outgoing_.size() <= transmit_fifo_size && outgoing_.empty() == (sends_at_ == never));
}

} // namespace vp68k
