#include <vp68k/interconnect/pins_to_tlm.hpp>

#include <vp68k/interconnect/bus_timing.hpp>

namespace vp68k {

pins_to_tlm::pins_to_tlm(const sc_core::sc_module_name& name, bus_pins& pins, const pin_target_options& options)
    : sc_module{name}, pins_{pins}, options_{options} {
    SC_THREAD(run);
    sensitive << select_n << pins.as_n << pins.uds_n << pins.lds_n;
}

bool pins_to_tlm::is_strobed() const {
    return !select_n.level() && !pins_.as_n.read() && !(pins_.uds_n.read() && pins_.lds_n.read());
}

void pins_to_tlm::run() {
    for (;;) {
        do
            sc_core::wait();
        while (!is_strobed());
        serve();
        while (is_strobed())
            sc_core::wait();
        pins_.d.let_go();
        for (wire* line : {&pins_.dtack_n, &pins_.vpa_n, &pins_.berr_n})
            line->write(true);
    }
}

void pins_to_tlm::serve() {
    const auto fc = static_cast<function_code>(pins_.fc.read());
    const bool is_acknowledge = fc == function_code::cpu_space;
    const bool upper = !pins_.uds_n.read() && !is_acknowledge;
    const bool lower = !pins_.lds_n.read();
    const bus_address address = pins_.a.read() << 1U | (upper || !pins_.a0.read() ? 0 : 1);
    const std::uint32_t data = pins_.d.read();

    bus_payload& payload = pool_.next();
    payload.prepare(pins_.rw.read() ? tlm::TLM_READ_COMMAND : tlm::TLM_WRITE_COMMAND,
                    is_acknowledge ? address : address & options_.lines, upper && lower ? 2 : 1);
    payload.signals.space = fc;
    payload.data = {static_cast<std::uint8_t>(upper ? data >> 8U : data), static_cast<std::uint8_t>(data)};
    const tick strobe = current_tick();
    sc_core::sc_time delay;
    socket->b_transport(payload, delay);

    if (payload.is_read() && payload.is_response_ok())
        pins_.d.write((upper ? unsigned{payload.data[0]} << 8U : 0xFF00U) |
                      (lower ? payload.data[upper ? 1 : 0] : 0xFFU));
    if (options_.terminates)
        terminate(payload, strobe, current_tick() + delay.value() - strobe);
}

void pins_to_tlm::terminate(const bus_payload& answer, tick strobe, tick latency) {
    const clock_domain& clock = pins_.clock.domain();
    // A write's strobes come with S4, and a read's a clock before.
    const clock_count s4 = clock.clock_at(strobe) + (answer.is_read() ? 1 : 0);
    if (const clock_count waits = wait_states(clock, latency); waits != 0)
        while (is_strobed() && current_tick() < clock.start_of(s4 + waits))
            pins_.clock.await(2 * (clock.clock_at(current_tick()) + 1));
    const bool asks_for_autovector = answer.signals.vpa && answer.signals.space == function_code::cpu_space;
    if (is_strobed())
        (!answer.is_response_ok() ? pins_.berr_n : asks_for_autovector ? pins_.vpa_n : pins_.dtack_n).write(false);
}

} // namespace vp68k
