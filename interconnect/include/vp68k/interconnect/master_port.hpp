#pragma once

#include <vp68k/interconnect/bus_tenure.hpp>
#include <vp68k/interconnect/clock_domain.hpp>
#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/interconnect/state_visitor.hpp>

#include <tlm_utils/simple_target_socket.h>

#include <functional>
#include <mutex>
#include <optional>

namespace vp68k {

class bus_arbiter;

struct master_options {
    /// For arbitration_policy::priority: 0 to 7, and 7 wins. Without one, it gets the highest that is free.
    std::optional<unsigned> priority = {};
    /// The master's clock, if it is not the bus's. The bus waits 16 of them for the write of a TAS.
    std::optional<clock_domain> clock = {};
    /// For the policies that go by request levels: 0 to 3, and 3 wins.
    unsigned request_level = 3;
    /// It keeps the bus when it is done, until another master asks.
    bool releases_on_request = false;
    /// On bus clear it gives the bus up before its next cycle, but for the write of a TAS, and asks again.
    bool obeys_bus_clear = true;
    /// With 8, each cycle has one byte. With 32, the cycles are a 68020's.
    unsigned data_bits = 16;
    /// A transaction that has not won the bus in this time takes its request back, and fails.
    tick timeout = never;
    /// If it is given, it makes the master's cycles while those of the bus's owner wait for another bus.
    std::function<void(tlm::tlm_generic_payload&, sc_core::sc_time&)> transport_aside = {};
};

/// Makes any TLM initiator a bus master. A transaction wins the bus, becomes as many cycles as its length, byte
/// enables and streaming width call for, and gives the bus back. The read of a TAS keeps it for the write.
/// It refuses all grants, since every access has to be arbitrated.
class master_port : public sc_core::sc_module, public bus_tenure, public stateful {
public:
    tlm_utils::simple_target_socket<master_port> socket{"socket"};

    /// Is called as it gets the bus, and as it gives it back.
    std::function<void(bool has_bus)> on_tenure;
    /// Is called as it gets the bus after asking, with the time at which it asked.
    std::function<void(tick asked)> on_wait;

    void acquire() override;
    void release() override;

    /// As in bus_extension::master.
    [[nodiscard]] std::uint16_t number() const { return number_; }
    /// Whether a transaction is under way, or waits for the bus.
    [[nodiscard]] bool busy() const { return busy_; }
    /// Whether it has been waiting for the bus since before this instant.
    [[nodiscard]] bool waiting() const { return asked_at_ < current_tick(); }

    /// A master that was saved in acquire(), or in a transaction, makes that call again as it starts, with the data
    /// that it has got so far.
    void visit_state(state_visitor& state) override;

private:
    friend bus_arbiter;

    /// The transaction under way, or else the last.
    struct transaction {
        tick asked = 0;
        tick waited_for_bus = 0;
        tick request = never;    ///< of the cycle under way
        std::uint32_t done = 0;  ///< bytes
        bool was_locked = false; ///< it goes on with a read-modify-write
        // The answer to the last cycle.
        tick response = 0;
        tlm::tlm_response_status status = tlm::TLM_OK_RESPONSE;
        std::array<std::uint8_t, 4> data{};
        bus_extension signals;
        bool waited_for_e = false;
    };

    master_port(const sc_core::sc_module_name& name, bus_arbiter& arbiter, std::uint16_t number,
                const master_options& options);

    void transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
    unsigned inspect(tlm::tlm_generic_payload& payload);
    [[nodiscard]] std::unique_lock<sc_core::sc_mutex> take_turn();
    void win_bus();
    void ask_for_bus();
    void make_way(const tlm::tlm_generic_payload& payload);
    void await_bus();
    void begin_transaction(tick asked);
    void give_up_bus(clock_count earliest);
    [[nodiscard]] tick next_strobe() const;
    [[nodiscard]] unsigned bytes_in_cycle(const tlm::tlm_generic_payload& payload, unsigned first) const;
    /// Returns the bytes that the port has moved.
    unsigned run_cycle(tlm::tlm_generic_payload& payload, sc_dt::uint64 address, unsigned first, unsigned bytes);
    void pass_answer_on(tlm::tlm_generic_payload& payload, unsigned first, unsigned bytes) const;

    bus_arbiter& arbiter_;
    std::uint16_t number_;
    master_options options_;
    tick longest_lock_;
    payload_pool pool_;
    sc_core::sc_mutex one_at_a_time_{"one_at_a_time"};
    unsigned waiting_callers_ = 0;
    sc_core::sc_event granted_;
    tick asked_at_ = never;
    clock_count next_start_ = 0;
    clock_count locked_until_ = 0;
    /// Not `never` while it is done, and only keeps the bus for want of a request: the first clock to let go on.
    clock_count parked_until_ = never;
    bool is_aside_ = false;
    bool has_timed_out_ = false;
    bool acquired_ = false;
    bool busy_ = false;
    transaction last_;
    tick restored_at_ = never;
};

} // namespace vp68k
