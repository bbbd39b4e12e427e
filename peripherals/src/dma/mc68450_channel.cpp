#include <vp68k/peripherals/mc68450_channel.hpp>

#include <array>
#include <type_traits>

namespace vp68k {
namespace {

constexpr unsigned csr_offset = 0x00;
constexpr unsigned cer_offset = 0x01;
constexpr unsigned ccr_offset = 0x07;
constexpr std::uint8_t no_register = 0xFF;
constexpr std::uint8_t endings =
    mc68450_channel::coc | mc68450_channel::btc | mc68450_channel::ndt | mc68450_channel::err;

enum class while_active : bool { writable, locked };

/// Calls `visit(register, name, offset, bits, lock)` for each register that just holds what is written to it.
template <class Channel, class Visit>
void for_each_plain_register(Channel& channel, Visit visit) {
    using enum while_active;
    visit(channel.dcr, "DCR", 0x04U, 0xFBU, locked);
    visit(channel.ocr, "OCR", 0x05U, 0xBFU, locked);
    visit(channel.scr, "SCR", 0x06U, 0x0FU, locked);
    visit(channel.mtcr, "MTCR", 0x0AU, ~0U, locked);
    visit(channel.mar, "MAR", 0x0CU, ~0U, locked);
    visit(channel.dar, "DAR", 0x14U, ~0U, locked);
    visit(channel.btcr, "BTCR", 0x1AU, ~0U, writable);
    visit(channel.bar, "BAR", 0x1CU, ~0U, writable);
    visit(channel.nivr, "NIVR", 0x25U, ~0U, writable);
    visit(channel.eivr, "EIVR", 0x27U, ~0U, writable);
    visit(channel.mfcr, "MFCR", 0x29U, 0x07U, locked);
    visit(channel.cpr, "CPR", 0x2DU, 0x03U, writable);
    visit(channel.dfcr, "DFCR", 0x31U, 0x07U, locked);
    visit(channel.bfcr, "BFCR", 0x39U, 0x07U, writable);
}

template <class Register>
unsigned shift_of(const Register& /*whole*/, unsigned byte) {
    return 8 * (static_cast<unsigned>(sizeof(Register)) - 1 - byte);
}

} // namespace

std::optional<mc68450_channel::control_line> mc68450_channel::pcl() const {
    if (dtyp() == device_type::m6800 || dtyp() == device_type::with_ack_and_ready)
        return std::nullopt;
    return static_cast<control_line>(dcr & 3U);
}

unsigned mc68450_channel::operand_bytes() const {
    return operand_size() == operand::longword ? 4 : operand_size() == operand::word ? 2 : 1;
}

bool mc68450_channel::interrupting() const {
    return (ccr & interrupt_enable) != 0 &&
           ((csr & endings) != 0 || ((csr & pct) != 0 && pcl() == control_line::status_with_interrupt));
}

std::vector<register_spec> mc68450_channel::register_layout() {
    std::vector<register_spec> all{
        {.name = "CSR", .offset = csr_offset, .bits = {"COC", "BTC", "NDT", "ERR", "ACT", "", "PCT", "PCS"}},
        {.name = "CER", .offset = cer_offset},
        {.name = "CCR", .offset = ccr_offset, .bits = {"STR", "CNT", "HLT", "SAB", "INT"}}};
    const mc68450_channel any;
    for_each_plain_register(any, [&](const auto& each, const char* name, unsigned first, unsigned, while_active) {
        all.push_back({.name = name, .offset = first, .bytes = sizeof each});
    });
    std::ranges::sort(all, {}, &register_spec::offset);
    return all;
}

std::string mc68450_channel::error_text(std::uint8_t code) {
    constexpr std::array lone{"", "configuration error", "operation timing error", ""};
    constexpr std::array kinds{"", "address error", "bus error", "count error"};
    constexpr std::array counters{"", " in MAR or MTCR", " in DAR", " in BAR or BTCR"};
    if (code >= static_cast<unsigned>(error::external_abort))
        return code == static_cast<unsigned>(error::external_abort) ? "external abort" : "software abort";
    return code < lone.size() ? lone.at(code) : std::string{kinds.at(code / 4U)} + counters.at(code % 4U);
}

std::uint8_t mc68450_channel::read(unsigned offset) const {
    switch (offset) {
    case csr_offset: return csr | (pcl_level ? pcs : 0);
    case cer_offset: return cer;
    case ccr_offset: return ccr;
    default: break;
    }
    std::uint8_t value = no_register;
    for_each_plain_register(
        *this, [&](const auto& each, const char* /*name*/, unsigned first, unsigned /*bits*/, while_active /*lock*/) {
            if (offset - first < sizeof each)
                value = static_cast<std::uint8_t>(each >> shift_of(each, offset - first));
        });
    return value;
}

void mc68450_channel::write(unsigned offset, std::uint8_t value) {
    if (offset == csr_offset) {
        csr &= static_cast<std::uint8_t>(~(value & (endings | pct)));
        cer = (csr & err) != 0 ? cer : 0;
    } else if (offset == ccr_offset) {
        write_control(value);
    }
    for_each_plain_register(*this,
                            [&](auto& each, const char* /*name*/, unsigned first, unsigned bits, while_active lock) {
                                if (offset - first >= sizeof each)
                                    return;
                                if (lock == while_active::locked && active())
                                    return fail(error::operation_timing);
                                const unsigned shift = shift_of(each, offset - first);
                                each = static_cast<std::remove_reference_t<decltype(each)>>(
                                    ((each & ~(0xFFU << shift)) | unsigned{value} << shift) & bits);
                            });
}

void mc68450_channel::write_control(std::uint8_t value) {
    ccr = (ccr & cnt) | (value & (hlt | interrupt_enable));
    const bool starting = (value & str) != 0;
    if ((value & sab) != 0) {
        if (active() || starting)
            fail(error::software_abort);
        return;
    }
    if ((value & cnt) != 0) {
        if (active() ? (csr & btc) != 0 : !starting)
            return fail(error::operation_timing);
        if (chain() != chaining::none)
            return fail(error::configuration);
        ccr |= cnt;
    }
    if (starting)
        start();
}

bool mc68450_channel::is_misconfigured() const {
    if (xrm() == request_mode::undefined || mac() == counting::undefined || dac() == counting::undefined ||
        chain() == chaining::undefined || (chain() != chaining::none && !can_chain))
        return true;
    if (single_address())
        return operand_size() != (has_word_port() ? operand::word : operand::byte);
    return has_word_port() &&
           (operand_size() == operand::unpacked_byte || (operand_size() == operand::byte && externally_requested()));
}

void mc68450_channel::start() {
    if ((csr & (endings | act)) != 0)
        return fail(error::operation_timing);
    if (is_misconfigured())
        return fail(error::configuration);
    if (chain() == chaining::none && mtcr == 0)
        return fail(error::count, counter::memory);
    if (chain() == chaining::array && btcr == 0)
        return fail(error::count, counter::base);
    csr |= act;
    needs_descriptor = chain() != chaining::none;
    requested = reqg() == request_source::automatic_then_external;
    read_ahead = write_behind = std::nullopt;
    check_abort_input();
}

void mc68450_channel::check_abort_input() {
    if (active() && (csr & pct) != 0 && pcl() == control_line::abort)
        fail(error::external_abort);
}

void mc68450_channel::sense(bool req_n, bool pcl_n) {
    if (req_level && !req_n && active() && externally_requested() && xrm() != request_mode::burst)
        requested = true;
    if (pcl_level && !pcl_n)
        csr |= pct;
    req_level = req_n;
    pcl_level = pcl_n;
    check_abort_input();
}

void mc68450_channel::reset() {
    complete();
    csr = cer = dcr = ocr = scr = ccr = cpr = 0;
    nivr = eivr = uninitialised_vector;
}

void mc68450_channel::end_block() {
    if ((ccr & cnt) != 0) {
        csr |= btc;
        ccr &= static_cast<std::uint8_t>(~cnt);
        mar = bar;
        mtcr = btcr;
        mfcr = bfcr;
        if (mtcr == 0)
            fail(error::count, counter::memory);
    } else if (chain() == chaining::array ? btcr != 0 : chain() == chaining::linked_array && bar != 0) {
        needs_descriptor = true;
    } else {
        complete();
    }
}

void mc68450_channel::complete() {
    csr = static_cast<std::uint8_t>((csr & ~act) | coc);
    ccr &= static_cast<std::uint8_t>(~cnt);
    requested = needs_descriptor = false;
}

void mc68450_channel::fail(error what, counter where) {
    complete();
    if ((csr & err) == 0) // CER keeps the first
        cer = static_cast<std::uint8_t>(static_cast<unsigned>(what) + static_cast<unsigned>(where));
    csr |= err;
}

void mc68450_channel::visit_state(state_visitor& visitor) {
    visitor("csr cer dcr ocr scr ccr mtcr mar dar btcr bar nivr eivr mfcr cpr dfcr bfcr", csr, cer, dcr, ocr, scr, ccr,
            mtcr, mar, dar, btcr, bar, nivr, eivr, mfcr, cpr, dfcr, bfcr);
    visitor("pcl_level req_level requested needs_descriptor read_ahead write_behind", pcl_level, req_level, requested,
            needs_descriptor, read_ahead, write_behind);
    visitor.require((mfcr | dfcr | bfcr) < 8);
}

} // namespace vp68k
