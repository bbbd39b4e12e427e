#include <vp68k/interconnect/register_adapter.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <mutex>
#include <stdexcept>
#include <utility>

namespace vp68k {

register_adapter::register_adapter(const sc_core::sc_module_name& name, const clock_domain& clock,
                                   const register_format& format)
    : sc_module{name}, format_{format}, merge_timeout_{clock.start_of(merge_timeout)} {
    if (!std::has_single_bit(format.bytes) || format.bytes > register_bytes{}.size())
        throw std::invalid_argument{"a register has 1, 2, 4 or 8 bytes"};
    socket.register_b_transport(this, &register_adapter::transport);
    socket.register_transport_dbg(this, &register_adapter::inspect);
    to_model.register_nb_transport_bw(this, &register_adapter::respond);
    SC_THREAD(release_in_time);
}

std::size_t register_adapter::place_of(sc_dt::uint64 address) const {
    const std::size_t offset = address % format_.bytes;
    return format_.order == byte_order::big ? offset : format_.bytes - 1 - offset;
}

tlm::tlm_sync_enum register_adapter::respond(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase,
                                             sc_core::sc_time& delay) {
    if (phase != tlm::BEGIN_RESP)
        return tlm::TLM_ACCEPTED;
    response_time_ = current_tick() + delay.value();
    responded_.notify();
    return tlm::TLM_ACCEPTED;
}

/// By nb_transport, which a simple_target_socket turns into b_transport if it must. The reverse is not always so.
tlm::tlm_response_status register_adapter::send(tlm::tlm_command command, const held_register& what,
                                                register_bytes& data, register_bytes* enables) {
    bus_payload& payload = pool_.next();
    payload.prepare(command, static_cast<bus_address>(what.address), format_.bytes);
    payload.set_data_ptr(data.data());
    payload.set_byte_enable_ptr(enables != nullptr ? enables->data() : nullptr);
    payload.set_byte_enable_length(enables != nullptr ? format_.bytes : 0);
    payload.signals = what.signals;

    tlm::tlm_phase phase = tlm::BEGIN_REQ;
    sc_core::sc_time delay;
    is_sending_ = true;
    const tlm::tlm_sync_enum status = to_model->nb_transport_fw(payload, phase, delay);
    if (status == tlm::TLM_COMPLETED || phase == tlm::BEGIN_RESP)
        response_time_ = current_tick() + delay.value();
    while (response_time_ == never)
        sc_core::wait(responded_);
    wait_until(std::exchange(response_time_, never));
    if (status != tlm::TLM_COMPLETED)
        to_model->nb_transport_fw(payload, phase = tlm::END_RESP, delay = sc_core::SC_ZERO_TIME);
    is_sending_ = false;
    return status_to_pass_on(payload);
}

/// Ends the hold, and sends what has been written.
tlm::tlm_response_status register_adapter::release() {
    std::optional<held_register> last = std::exchange(held_, std::nullopt);
    overdue_.cancel();
    if (!last || !last->writing)
        return tlm::TLM_OK_RESPONSE;
    const bool is_whole = std::count(last->moved.begin(), last->moved.end(), TLM_BYTE_ENABLED) == format_.bytes;
    tlm::tlm_response_status status =
        send(tlm::TLM_WRITE_COMMAND, *last, last->data, is_whole ? nullptr : &last->moved);
    if (status != tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE || is_whole)
        return status;

    register_bytes merged{};
    status = send(tlm::TLM_READ_COMMAND, *last, merged);
    for (std::size_t place = 0; place < merged.size(); ++place)
        merged[place] = last->moved[place] == TLM_BYTE_ENABLED ? last->data[place] : merged[place];
    return status == tlm::TLM_OK_RESPONSE ? send(tlm::TLM_WRITE_COMMAND, *last, merged) : status;
}

void register_adapter::release_part() {
    const sc_dt::uint64 address = held_ ? held_->address : 0;
    if (release() == tlm::TLM_OK_RESPONSE)
        return;
    owes_error_ = true;
    SC_REPORT_WARNING("/vp68k/register_adapter",
                      fmt::format("{}: the model has refused a write to part of the register at offset ${:X}, so the "
                                  "next access is a bus error",
                                  basename(), address)
                          .c_str());
}

void register_adapter::release_in_time() {
    for (;;) {
        sc_core::wait(overdue_);
        const std::scoped_lock guard{one_at_a_time_};
        if (held_ && current_tick() >= held_->until)
            release_part();
    }
}

tlm::tlm_response_status register_adapter::move_byte(tlm::tlm_generic_payload& payload, unsigned byte) {
    const sc_dt::uint64 address = payload.get_address() + byte;
    const sc_dt::uint64 first = address / format_.bytes * format_.bytes;
    const std::size_t place = place_of(address);
    if (held_ && (held_->address != first || held_->writing != payload.is_write() || held_->moved[place] != 0 ||
                  current_tick() >= held_->until))
        release_part();
    if (std::exchange(owes_error_, false))
        return tlm::TLM_GENERIC_ERROR_RESPONSE;
    if (!held_) {
        const auto* signals = payload.get_extension<bus_extension>();
        held_register fresh{first, payload.is_write(), signals != nullptr ? *signals : bus_extension{}};
        if (const auto status = fresh.writing ? tlm::TLM_OK_RESPONSE : send(tlm::TLM_READ_COMMAND, fresh, fresh.data);
            status != tlm::TLM_OK_RESPONSE)
            return status;
        held_ = fresh;
    }

    held_->moved[place] = TLM_BYTE_ENABLED;
    held_->until = current_tick() + merge_timeout_;
    if (payload.is_write())
        held_->data[place] = payload.get_data_ptr()[byte];
    else
        payload.get_data_ptr()[byte] = held_->data[place];
    const bool is_whole = std::count(held_->moved.begin(), held_->moved.end(), TLM_BYTE_ENABLED) == format_.bytes;
    return is_whole ? release() : tlm::TLM_OK_RESPONSE;
}

void register_adapter::transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    wait_until(current_tick() + std::exchange(delay, sc_core::SC_ZERO_TIME).value());
    const std::scoped_lock guard{one_at_a_time_};
    payload.set_response_status(function_code_of(payload) == function_code::cpu_space
                                    ? tlm::TLM_ADDRESS_ERROR_RESPONSE
                                    : check_plain_access(payload, address_space_of_68000));
    for (unsigned byte = 0; byte < payload.get_data_length() && payload.is_response_ok() &&
                            payload.get_command() != tlm::TLM_IGNORE_COMMAND;
         ++byte)
        payload.set_response_status(move_byte(payload, byte));
    if (held_ && held_->writing) {
        overdue_.cancel();
        overdue_.notify(to_time(merge_timeout_));
    }
}

void register_adapter::visit_state(state_visitor& state) {
    if (is_sending_)
        state.refuse_for_now("a transaction");
    state("held owes_error", held_, owes_error_);
    if (state.is_restoring() && held_ && held_->writing)
        overdue_.notify(to_time(std::max(held_->until, current_tick()) - current_tick()));
}

unsigned register_adapter::inspect(tlm::tlm_generic_payload& payload) {
    unsigned done = 0;
    for (; payload.is_read() && done < payload.get_data_length(); ++done) {
        const sc_dt::uint64 address = payload.get_address() + done;
        register_bytes data{};
        bus_payload whole;
        whole.prepare(tlm::TLM_READ_COMMAND, static_cast<bus_address>(address / format_.bytes * format_.bytes),
                      format_.bytes);
        whole.set_data_ptr(data.data());
        if (to_model->transport_dbg(whole) != format_.bytes)
            break;
        payload.get_data_ptr()[done] = data[place_of(address)];
    }
    return done;
}

} // namespace vp68k
