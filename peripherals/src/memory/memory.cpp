#include <vp68k/peripherals/memory.hpp>

#include <vp68k/interconnect/payload_pool.hpp>
#include <vp68k/peripherals/four_phase_memory.hpp>

#include <algorithm>
#include <cstring>
#include <new>

namespace vp68k {
namespace {

std::vector<key_spec> memory_keys(std::initializer_list<key_spec> more) {
    std::vector<key_spec> keys{key_spec::required("size", key_spec::kind::size, "64 KiB"), "window",
                               key_spec::choice("protocol", "early-completion", {"early-completion", "four-phase"})};
    keys.insert(keys.end(), more);
    return keys;
}

made_model make_memory(const device_context& board, memory_kind kind) {
    return board.number("protocol") == 0 ? make_model<memory>(board, kind, board.number("size"))
                                         : make_model<four_phase_memory>(board, kind, board.number("size"));
}

dram_timing read_dram_timing(const device_context& board) {
    const std::uint32_t page = board.has("page") ? board.power_of_two("page", 2, address_space_of_68000) : 0;
    return {.ras = board.duration("ras"),
            .cas = board.duration("cas"),
            .precharge = board.duration("precharge"),
            .page = page,
            .banks = board.power_of_two("banks", 1, 16),
            .interleave = board.has("interleave") ? board.power_of_two("interleave", 2, address_space_of_68000)
                                                  : std::max(page, 2U)};
}

} // namespace

device_type memory::dram_type() {
    device_type type = ram_type();
    type.name = "dram";
    type.make = [make = type.make](const device_context& board) {
        made_model made = make(board);
        made.dram = read_dram_timing(board);
        return made;
    };
    using enum key_spec::kind;
    type.keys.insert(type.keys.end(), {{"ras", seconds, "150 ns", 1},
                                       {"cas", seconds, "75 ns", 1},
                                       {"precharge", seconds, "100 ns", 1},
                                       {"page", size},
                                       {"banks", number, "1"},
                                       {"interleave", size}});
    return type;
}

device_type memory::ram_type() {
    const auto make = [](const device_context& board) {
        made_model made = make_memory(board, memory_kind::ram);
        if (const auto fill = static_cast<std::uint8_t>(board.number("fill")); fill != 0)
            std::ranges::fill(static_cast<memory&>(*made.model).bytes(), fill);
        return made;
    };
    return {.name = "ram",
            .make = make,
            .keys = memory_keys({"refresh", "reload", key_spec::number("fill", "0", 0xFF)}),
            .interrupts = {}};
}

device_type memory::rom_type() {
    const auto make = [](const device_context& board) {
        return make_memory(board, board.number("on_write") == 0 ? memory_kind::rom : memory_kind::rom_ignoring_writes);
    };
    return {.name = "rom",
            .make = make,
            .keys = memory_keys({key_spec::choice("on_write", "berr", {"berr", "ignore"})}),
            .interrupts = {}};
}

// calloc costs nothing for RAM that the firmware never touches.
memory::memory(const sc_core::sc_module_name& name, memory_kind kind, std::size_t size)
    : sc_module{name}, kind_{kind}, size_{size}, last_{std::max<std::size_t>(size, 1) - 1},
      bytes_{static_cast<std::uint8_t*>(std::calloc(std::max<std::size_t>(size, 1), 1)), &std::free} {
    if (!bytes_)
        throw std::bad_alloc{};
    if (!writable())
        std::fill_n(bytes_.get(), size, 0xFF);
    socket.bind(static_cast<tlm::tlm_fw_transport_if<>&>(*this));
}

void memory::copy(const tlm::tlm_generic_payload& payload, std::size_t count) {
    std::uint8_t* stored = bytes_.get() + payload.get_address();
    const std::uint8_t* from = payload.is_read() ? stored : payload.get_data_ptr();
    std::uint8_t* to = payload.is_read() ? payload.get_data_ptr() : stored;
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND)
        return;
    // A bus cycle is too short to call the C library for.
    if (count == 2)
        std::copy_n(from, 2, to);
    else if (count == 4)
        std::copy_n(from, 4, to);
    else if (count == 1)
        *to = *from;
    else
        std::copy_n(from, count, to);
}

[[gnu::noinline]] tlm::tlm_sync_enum memory::complete(tlm::tlm_generic_payload& payload) {
    tlm::tlm_response_status status = check_plain_access(payload, size_);
    const bool is_done = status == tlm::TLM_OK_RESPONSE && (writable() || !payload.is_write());
    if (is_done)
        copy(payload, payload.get_data_length());
    else if (status == tlm::TLM_OK_RESPONSE && kind_ == memory_kind::rom)
        status = tlm::TLM_COMMAND_ERROR_RESPONSE;
    payload.set_response_status(status);
    payload.set_dmi_allowed(is_done);
    return tlm::TLM_COMPLETED;
}

void memory::b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
    complete(payload);
}

tlm::tlm_sync_enum memory::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                           sc_core::sc_time& /*delay*/) {
    if (phase != tlm::BEGIN_REQ)
        return tlm::TLM_ACCEPTED;
    // Words are most of what AT mode moves.
    const std::uint64_t address = payload.get_address();
    if (payload.get_data_length() != 2 || payload.get_streaming_width() != 2 ||
        payload.get_byte_enable_ptr() != nullptr || address >= last_ ||
        !(payload.is_read() || (payload.is_write() && writable()))) [[unlikely]]
        return complete(payload);
    if (payload.is_read()) [[likely]]
        std::memcpy(payload.get_data_ptr(), bytes_.get() + address, 2);
    else
        std::memcpy(bytes_.get() + address, payload.get_data_ptr(), 2);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
    payload.set_dmi_allowed(true);
    return tlm::TLM_COMPLETED;
}

bool memory::get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
    if (payload.get_address() >= size_)
        return refuse_dmi(dmi, tlm::tlm_dmi::DMI_ACCESS_READ_WRITE, size_, ~std::uint64_t{0});
    if (payload.is_write() && !writable())
        return refuse_dmi(dmi, tlm::tlm_dmi::DMI_ACCESS_WRITE, 0, size_ - 1);
    dmi.set_dmi_ptr(bytes_.get());
    dmi.set_start_address(0);
    dmi.set_end_address(size_ - 1);
    dmi.set_granted_access(writable() ? tlm::tlm_dmi::DMI_ACCESS_READ_WRITE : tlm::tlm_dmi::DMI_ACCESS_READ);
    dmi.set_read_latency(sc_core::SC_ZERO_TIME);
    dmi.set_write_latency(sc_core::SC_ZERO_TIME);
    return true;
}

unsigned memory::transport_dbg(tlm::tlm_generic_payload& payload) {
    if (payload.get_address() >= size_)
        return 0;
    const auto count =
        static_cast<unsigned>(std::min<std::size_t>(payload.get_data_length(), size_ - payload.get_address()));
    copy(payload, count);
    return count;
}

} // namespace vp68k
