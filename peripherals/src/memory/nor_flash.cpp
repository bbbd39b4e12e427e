#include <vp68k/peripherals/nor_flash.hpp>

#include <vp68k/interconnect/target_answers.hpp>

#include <algorithm>

namespace vp68k {

std::span<const flash_part> nor_flash::parts() {
    static constexpr auto all = std::to_array<flash_part>({
        {"sst39sf010", 0x20000, 0x1000, 0xBF, 0xB5, 0x7FFF, 14e-6, 18e-3, 70e-3, false},
        {"sst39sf020", 0x40000, 0x1000, 0xBF, 0xB6, 0x7FFF, 14e-6, 18e-3, 70e-3, false},
        {"sst39sf040", 0x80000, 0x1000, 0xBF, 0xB7, 0x7FFF, 14e-6, 18e-3, 70e-3, false},
        {"am29f040", 0x80000, 0x10000, 0x01, 0xA4, 0x7FF, 7e-6, 1, 8, true},
    });
    return all;
}

device_type nor_flash::type(const flash_part& part) {
    const auto make = [&part](const device_context& board) {
        const unsigned usual = board.number("stride") == 1 ? board.widths.data_bits / 8 : 1;
        const unsigned chips = board.has("width") ? board.number("width") + 1 : std::min(usual, 2U);
        made_model made = make_model<nor_flash>(board, part, chips);
        made.port_bits = board.number("stride") == 1 ? 8 * chips : std::min(board.widths.data_bits, 16U);
        return made;
    };
    return {.name = part.name,
            .make = make,
            .keys = {key_spec::choice("width", "", {"8", "16"}), key_spec::number("stride", "1", ~0U), "window"},
            .interrupts = {}};
}

nor_flash::nor_flash(const sc_core::sc_module_name& name, const flash_part& part, unsigned chips)
    : memory{name, memory_kind::rom, std::size_t{part.size} * chips} {
    for (unsigned lane = 0; lane < chips; ++lane)
        dies_.emplace_back(part, *this, lane, chips);
    SC_METHOD(catch_up_with_kernel);
    sensitive << erase_begins_;
}

bool nor_flash::reads_array() const {
    return std::ranges::all_of(dies_, &detail::flash_die::reads_array);
}

void nor_flash::catch_up(tick moment) {
    for (detail::flash_die& each : dies_)
        each.catch_up(moment);
    set_timer();
}

/// Only so that an erase reaches the image, if the firmware never looks again.
void nor_flash::set_timer() {
    for (const detail::flash_die& each : dies_)
        if (each.erases_at() != never)
            erase_begins_.notify(to_time(each.erases_at() - current_tick()));
}

void nor_flash::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
    const bool was_plain = reads_array();
    if ((was_plain && !payload.is_write()) || payload.get_command() == tlm::TLM_IGNORE_COMMAND ||
        check_plain_access(payload, size()) != tlm::TLM_OK_RESPONSE) {
        complete(payload);
        return;
    }
    const tick moment = current_tick() + delay.value();
    catch_up(moment);
    for (unsigned byte = 0; byte < payload.get_data_length(); ++byte) {
        const std::size_t place = payload.get_address() + byte;
        detail::flash_die& die = dies_[place % dies_.size()];
        const auto address = static_cast<std::uint32_t>(place / dies_.size());
        if (payload.is_write())
            die.write(address, payload.get_data_ptr()[byte], moment);
        else
            payload.get_data_ptr()[byte] = die.read(address);
    }
    set_timer();
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    payload.set_dmi_allowed(payload.is_read() && reads_array());
    if (was_plain && !reads_array())
        socket->invalidate_direct_mem_ptr(0, size() - 1);
}

tlm::tlm_sync_enum nor_flash::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                              sc_core::sc_time& delay) {
    if (phase != tlm::BEGIN_REQ)
        return tlm::TLM_ACCEPTED;
    b_transport(payload, delay);
    return tlm::TLM_COMPLETED;
}

bool nor_flash::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    return reads_array() ? memory::get_direct_mem_ptr(payload, dmi)
                         : refuse_dmi(dmi, tlm::tlm_dmi::DMI_ACCESS_READ_WRITE, 0, size() - 1);
}

void nor_flash::visit_state(state_visitor& visitor) {
    if (!visitor.is_restoring())
        catch_up_with_kernel();
    memory::visit_state(visitor);
    for (std::size_t lane = 0; lane < dies_.size(); ++lane)
        visitor(std::to_string(lane), dies_[lane]);
}

} // namespace vp68k
