#pragma once

#include <vp68k/interconnect/types.hpp>
#include <vp68k/peripherals/register_table.hpp>

#include <optional>
#include <string>

namespace vp68k {

/// The registers of one channel of an MC68450, and what writing to them does.
struct mc68450_channel {
    /// The bytes from one channel's registers to the next one's.
    static constexpr unsigned size = 0x40;
    static constexpr std::uint8_t uninitialised_vector = 0x0F;

    enum status_bit : std::uint8_t {
        coc = 0x80,
        btc = 0x40,
        ndt = 0x20,
        err = 0x10,
        act = 0x08,
        pct = 0x02,
        pcs = 0x01
    };
    enum control_bit : std::uint8_t { str = 0x80, cnt = 0x40, hlt = 0x20, sab = 0x10, interrupt_enable = 0x08 };

    /// The codes of CER. Those for addresses and counts are sums with a `counter`.
    enum class error : std::uint8_t {
        configuration = 0x01,
        operation_timing = 0x02,
        address = 0x04,
        bus = 0x08,
        count = 0x0C,
        external_abort = 0x10,
        software_abort = 0x11,
    };
    enum class counter : std::uint8_t { none, memory, device, base };

    // The fields of DCR, OCR and SCR.
    enum class request_mode : std::uint8_t { burst, undefined, cycle_steal, cycle_steal_with_hold };
    enum class device_type : std::uint8_t { m68000, m6800, with_ack, with_ack_and_ready };
    enum class control_line : std::uint8_t { status, status_with_interrupt, start_pulse, abort };
    enum class operand : std::uint8_t { byte, word, longword, unpacked_byte };
    enum class chaining : std::uint8_t { none, undefined, array, linked_array };
    enum class request_source : std::uint8_t { limited_rate, maximum_rate, external, automatic_then_external };
    enum class counting : std::uint8_t { none, up, down, undefined };

    std::uint8_t csr = 0; ///< but for PCS
    std::uint8_t cer = 0;
    std::uint8_t dcr = 0;
    std::uint8_t ocr = 0;
    std::uint8_t scr = 0;
    std::uint8_t ccr = 0;
    std::uint16_t mtcr = 0;
    std::uint32_t mar = 0;
    std::uint32_t dar = 0;
    std::uint16_t btcr = 0;
    std::uint32_t bar = 0;
    std::uint8_t nivr = uninitialised_vector;
    std::uint8_t eivr = uninitialised_vector;
    std::uint8_t mfcr = 0;
    std::uint8_t cpr = 0;
    std::uint8_t dfcr = 0;
    std::uint8_t bfcr = 0;

    bool can_chain = true;
    bool pcl_level = true;
    bool req_level = true;
    bool requested = false; ///< one operand is due
    bool needs_descriptor = false;
    /// In packing: the byte that was read with the last one, and the one that is to be written with the next.
    std::optional<std::uint8_t> read_ahead;
    std::optional<std::uint8_t> write_behind;

    [[nodiscard]] request_mode xrm() const { return static_cast<request_mode>(dcr >> 6U); }
    [[nodiscard]] device_type dtyp() const { return static_cast<device_type>(dcr >> 4U & 3U); }
    [[nodiscard]] bool has_word_port() const { return (dcr & 0x08U) != 0; }
    /// Nothing, if the device type uses PCL for E or READY.
    [[nodiscard]] std::optional<control_line> pcl() const;
    [[nodiscard]] bool to_memory() const { return (ocr & 0x80U) != 0; }
    [[nodiscard]] operand operand_size() const { return static_cast<operand>(ocr >> 4U & 3U); }
    [[nodiscard]] chaining chain() const { return static_cast<chaining>(ocr >> 2U & 3U); }
    [[nodiscard]] request_source reqg() const { return static_cast<request_source>(ocr & 3U); }
    [[nodiscard]] counting mac() const { return static_cast<counting>(scr >> 2U & 3U); }
    [[nodiscard]] counting dac() const { return static_cast<counting>(scr & 3U); }

    [[nodiscard]] bool active() const { return (csr & act) != 0; }
    [[nodiscard]] bool running() const { return active() && (ccr & hlt) == 0; }
    [[nodiscard]] bool single_address() const { return dtyp() >= device_type::with_ack; }
    [[nodiscard]] bool externally_requested() const { return reqg() >= request_source::external; }
    [[nodiscard]] unsigned operand_bytes() const;
    [[nodiscard]] bool interrupting() const;

    /// Without values, in the order of their offsets.
    static std::vector<register_spec> register_layout();
    static std::string error_text(std::uint8_t code);

    [[nodiscard]] std::uint8_t read(unsigned offset) const;
    void write(unsigned offset, std::uint8_t value);
    void sense(bool req_n, bool pcl_n);
    void reset();

    /// MTCR has run out: goes on to the next block, or completes.
    void end_block();
    void complete();
    void fail(error what, counter where = counter::none);

    void visit_state(state_visitor& visitor);

private:
    [[nodiscard]] bool is_misconfigured() const;
    void write_control(std::uint8_t value);
    void start();
    void check_abort_input();
};

} // namespace vp68k
