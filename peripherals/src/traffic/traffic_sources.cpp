#include <vp68k/peripherals/traffic_sources.hpp>

#include <vp68k/interconnect/bus_timing.hpp>

#include <utility>

namespace vp68k {

serial_source::serial_source(const sc_core::sc_module_name& name, const frame_format& format,
                             const traffic_pattern::shape& when)
    : chip{name, 1}, format_{format}, pattern_{when} {
    declare_counter("sent", sent_);
}

device_type serial_source::type() {
    const auto make = [](const device_context& board) {
        constexpr std::uint32_t slowest = 50;
        if (board.number("baud") < slowest)
            board.refuse("baud", "give 50 or more");
        const frame_format format{.data_bits = 7 + board.number("data_bits"),
                                  .parity = static_cast<parity_kind>(board.number("parity")),
                                  .stop_bits = 1 + board.number("stop_bits"),
                                  .bit_time = board.frequency("baud").period()};
        return make_model<serial_source>(board, format,
                                         traffic_pattern::read(board, format.duration() * board.number("burst")));
    };
    constexpr std::uint32_t fastest = 10'000'000;
    return {.name = "serial_source",
            .make = make,
            .keys = traffic_pattern::keys("10 ms", {key_spec::number("baud", "9600", fastest),
                                                    key_spec::choice("data_bits", "8", {"7", "8"}),
                                                    key_spec::choice("parity", "none", {"none", "even", "odd"}),
                                                    key_spec::choice("stop_bits", "1", {"1", "2"})}),
            .interrupts = {},
            .has_address = false,
            .needed_pin = "txd"};
}

void serial_source::catch_up(tick moment) {
    for (tick start = 0; (start = pattern_.due()) <= moment; ++sent_) {
        frame_ = {format_, start, format_.levels_of(static_cast<std::uint8_t>(pattern_.events()))};
        pattern_.advance(frame_->end());
    }
    if (frame_ && frame_->end() <= moment)
        frame_.reset();
}

tick serial_source::update() {
    const tick bit = frame_ ? (now() - frame_->start) / format_.bit_time : never;
    const bool is_marking = !frame_ || bit >= format_.first_stop_bit();
    drive(txd, is_marking || frame_->level_of_bit(static_cast<unsigned>(bit)));
    return is_marking ? pattern_.due() : frame_->start + (bit + 1) * format_.bit_time;
}

interrupt_source::interrupt_source(const sc_core::sc_module_name& name, const traffic_pattern::shape& when, tick gap,
                                   std::optional<std::uint8_t> vector)
    : chip{name, 1}, pattern_{when}, gap_{gap}, vector_{vector} {
    declare_counter("requests", requests_);
    declare_counter("overruns", overruns_);
}

device_type interrupt_source::type() {
    const auto make = [](const device_context& board) {
        const traffic_pattern::shape when = traffic_pattern::read(board);
        return make_model<interrupt_source>(
            board, when, std::max(when.burst > 1 ? board.duration("gap") : 0, board.clock.period()),
            board.has("vector") ? std::optional{static_cast<std::uint8_t>(board.number("vector"))} : std::nullopt);
    };
    return {.name = "interrupt_source",
            .make = make,
            .keys = traffic_pattern::keys(
                "0 ns", {{"gap", key_spec::kind::seconds, "100 us"}, key_spec::number("vector", "", 0xFF)}),
            .supplies_vector = true,
            .has_address = false,
            .releases_on_acknowledge = true};
}

void interrupt_source::catch_up(tick moment) {
    for (; pattern_.due() <= moment; pattern_.advance(pattern_.due() + gap_))
        ++(std::exchange(is_requesting_, true) ? overruns_ : requests_);
}

tick interrupt_source::update() {
    drive(irq_n, !is_requesting_);
    return pattern_.due();
}

std::optional<std::uint8_t> interrupt_source::acknowledge() {
    catch_up(now());
    is_requesting_ = false;
    publish();
    return vector_ ? *vector_ : ask_for_autovector();
}

bus_source::bus_source(const sc_core::sc_module_name& name, const clock_domain& clock,
                       const traffic_pattern::shape& when, const range& words)
    : device{name, 1}, clock_{clock}, pattern_{when}, words_{words} {
    declare_counter("transfers", transfers_);
    declare_counter("errors", errors_);
    declare_counter("overruns", overruns_);
    SC_THREAD(run);
}

device_type bus_source::type() {
    const auto make = [](const device_context& board) {
        const traffic_pattern::shape when = traffic_pattern::read(board);
        const bus_address first = board.number("address");
        const std::uint64_t size = board.has("size") ? board.number("size") : 2 * when.burst;
        if (first % 2 != 0)
            board.refuse("address", "it moves words, so give an even one");
        if (size % 2 != 0 || first + size > board.widths.address_count())
            board.refuse(board.has("size") ? "size" : "burst", "give whole words, which end within the address space");
        made_model made = make_model<bus_source>(
            board, board.clock, when,
            range{first, static_cast<std::uint32_t>(size), static_cast<direction>(board.number("direction"))});
        auto& source = static_cast<bus_source&>(*made.model);
        source.tenure.bind(board.add_master(source.master));
        return made;
    };
    return {.name = "bus_source",
            .make = make,
            .keys = traffic_pattern::keys("0 ns", {key_spec::required("address", key_spec::kind::address, "0x100000"),
                                                   {"size", key_spec::kind::size},
                                                   key_spec::choice("direction", "read", {"read", "write"}),
                                                   "priority"}),
            .interrupts = {},
            .has_address = false};
}

void bus_source::transfer() {
    wait_until(strobe_);
    bus_payload& cycle = pool_.next();
    cycle.prepare(words_.dir == direction::read ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND,
                  words_.first + static_cast<bus_address>(2 * pattern_.events() % words_.size), 2);
    cycle.data = {static_cast<std::uint8_t>(pattern_.events() >> 8U), static_cast<std::uint8_t>(pattern_.events())};
    sc_core::sc_time delay;
    master->b_transport(cycle, delay);
    strobe_ += clock_.start_of(cycle_length(clock_, now() + delay.value() - strobe_, cycle.is_response_ok()));
    ++(cycle.is_response_ok() ? transfers_ : errors_);
    pattern_.advance(strobe_ - clock_.start_of(clocks_before_request));
}

void bus_source::run() {
    while (has_bus_ || pattern_.due() != never) {
        if (!has_bus_) {
            wait_until(pattern_.due());
            tenure->acquire();
            has_bus_ = true;
            strobe_ = now() + clock_.start_of(clocks_before_request);
            overruns_ += pattern_.is_late() ? 1 : 0;
        }
        transfer();
        if (pattern_.begins_burst()) {
            has_bus_ = false;
            tenure->release();
        }
    }
}

request_jitter::request_jitter(const sc_core::sc_module_name& name, const std::string& output_name, std::uint64_t seed,
                               tick longest, bool follows_rate)
    : sc_module{name}, late_n{output_name.c_str()}, seed_{seed}, longest_{longest}, follows_rate_{follows_rate} {
    SC_METHOD(follow);
    sensitive << request_n << due_;
}

void request_jitter::follow() {
    const tick now = current_tick();
    if (request_n.level()) {
        passes_at_ = never;
    } else if (passes_at_ == never) {
        const tick since_last = now - std::exchange(requested_at_, now);
        const tick longest = follows_rate_ ? std::min(longest_, since_last / 4) : longest_;
        passes_at_ = now + seeded_number(seed_, requests_++) % (longest + 1);
    }
    late_n.drive(now < passes_at_);
    if (passes_at_ != never && now < passes_at_)
        due_.notify(to_time(passes_at_ - now));
}

} // namespace vp68k
