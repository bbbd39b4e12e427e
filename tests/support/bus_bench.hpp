#pragma once

#include "checked.hpp"
#include "tools.hpp"

#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/system_bus.hpp>

#include <tlm_utils/simple_initiator_socket.h>

#include <functional>

namespace vp68k::test {

/// A limit that no test reaches, and that lets a processor run ahead of the kernel.
inline constexpr clock_count far_off = 1'000'000'000;

enum class transport : std::uint8_t { blocking, non_blocking };

/// A module whose thread runs the test's own code.
class script_runner : public sc_core::sc_module {
public:
    explicit script_runner(const sc_core::sc_module_name& name = "script") : sc_module{name} { SC_THREAD(run_script); }

    void simulate(std::function<void()> script) {
        script_ = std::move(script);
        sc_core::sc_start();
        BOOST_TEST_REQUIRE(finished_);
    }

private:
    SC_HAS_PROCESS(script_runner);
    void run_script() {
        script_();
        finished_ = true;
        sc_core::sc_pause();
    }

    std::function<void()> script_;
    bool finished_ = false;
};

/// A system_bus at 8 MHz, and a master that makes bus cycles one after another as a 68000 would.
/// It works out their length from the data sheet by itself, so that it does not share the product's arithmetic.
class bus_bench : public script_runner {
public:
    static constexpr tick clock_period = 125'000;

    struct outcome {
        unsigned data;
        clock_count clocks;
        bool ok;
        bool vpa;
        bool dmi_hint;
    };

    explicit bus_bench(const bus_options& options = {}, const sc_core::sc_module_name& name = "bench")
        : script_runner{name}, bus{"bus", clock, options} {
        socket.bind(checked(bus.socket));
        socket.register_nb_transport_bw(this, &bus_bench::respond);
        socket.register_invalidate_direct_mem_ptr(this, &bus_bench::invalidate);
    }

    clock_domain clock{8e6};
    system_bus bus;
    tlm_utils::simple_initiator_socket<bus_bench> socket{"socket"};
    transport path = transport::blocking;
    std::vector<std::pair<sc_dt::uint64, sc_dt::uint64>> invalidated;

    /// Runs the script once by each transport interface.
    void simulate_both_ways(const std::function<void()>& script) {
        simulate([&] {
            for (const transport each : {transport::blocking, transport::non_blocking}) {
                BOOST_TEST_CONTEXT((each == transport::blocking ? "b_transport" : "nb_transport")) {
                    path = each;
                    script();
                }
            }
        });
    }

    [[nodiscard]] static clock_count now() { return current_tick() / clock_period; }
    static void idle(clock_count clocks) { wait_until((now() + clocks) * clock_period); }

    outcome cycle(tlm::tlm_command command, bus_address address, unsigned bytes, unsigned data = 0,
                  function_code fc = function_code::supervisor_data) {
        const clock_count start = now();
        const tick request = (start + 1) * clock_period;
        bus_payload& payload = pool_.next();
        payload.prepare(command, address, bytes);
        payload.signals.space = fc;
        payload.data = {static_cast<std::uint8_t>(bytes == 2 ? data >> 8U : data), static_cast<std::uint8_t>(data)};

        const tick response = send(payload, request);
        clock_count clocks = payload.is_response_ok() ? 4 : 5;
        for (tick sampled = request + clock_period * 3 / 2; sampled < response; sampled += clock_period)
            ++clocks;
        if (awaits_end_) {
            tlm::tlm_phase phase = tlm::END_RESP;
            sc_core::sc_time delay = to_time((start + clocks) * clock_period - clock_period / 2 - current_tick());
            socket->nb_transport_fw(payload, phase, delay);
        }
        wait_until((start + clocks) * clock_period);
        return {bytes == 2 ? payload.data[0] * 256U + payload.data[1] : payload.data[0], clocks,
                payload.is_response_ok(), payload.signals.vpa, payload.is_dmi_allowed()};
    }

    outcome read_word(bus_address address) { return cycle(tlm::TLM_READ_COMMAND, address, 2); }
    outcome read_byte(bus_address address) { return cycle(tlm::TLM_READ_COMMAND, address, 1); }
    outcome write_word(bus_address address, unsigned data) { return cycle(tlm::TLM_WRITE_COMMAND, address, 2, data); }
    outcome write_byte(bus_address address, unsigned data) { return cycle(tlm::TLM_WRITE_COMMAND, address, 1, data); }

    /// The bytes that transport_dbg gives.
    std::vector<std::uint8_t> inspect(bus_address address, unsigned count) {
        std::vector<std::uint8_t> bytes(count);
        bus_payload payload;
        payload.prepare(tlm::TLM_READ_COMMAND, address, count);
        payload.set_data_ptr(bytes.data());
        bytes.resize(socket->transport_dbg(payload));
        return bytes;
    }

private:
    tick send(bus_payload& payload, tick request) {
        sc_core::sc_time delay = to_time(request - current_tick());
        tlm::tlm_phase phase = tlm::BEGIN_REQ;
        if (path == transport::blocking)
            socket->b_transport(payload, delay);
        awaits_end_ =
            path != transport::blocking && socket->nb_transport_fw(payload, phase, delay) != tlm::TLM_COMPLETED;
        if (awaits_end_ && phase != tlm::BEGIN_RESP) {
            sc_core::wait(responded_);
            return response_time_;
        }
        return current_tick() + delay.value();
    }

    tlm::tlm_sync_enum respond(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase, sc_core::sc_time& delay) {
        BOOST_TEST(phase == tlm::BEGIN_RESP);
        response_time_ = current_tick() + delay.value();
        responded_.notify();
        return tlm::TLM_ACCEPTED;
    }
    void invalidate(sc_dt::uint64 first, sc_dt::uint64 last) { invalidated.emplace_back(first, last); }

    payload_pool pool_;
    bool awaits_end_ = false;
    tick response_time_ = 0;
    sc_core::sc_event responded_;
};

} // namespace vp68k::test
