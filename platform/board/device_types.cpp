#include "device_types.hpp"

#include <vp68k/peripherals/ata_disk.hpp>
#include <vp68k/peripherals/empty_socket.hpp>
#include <vp68k/peripherals/four_phase_memory.hpp>
#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/mc6821.hpp>
#include <vp68k/peripherals/mc68230.hpp>
#include <vp68k/peripherals/mc6840.hpp>
#include <vp68k/peripherals/mc6845.hpp>
#include <vp68k/peripherals/mc68450.hpp>
#include <vp68k/peripherals/mc6850.hpp>
#include <vp68k/peripherals/mc68661.hpp>
#include <vp68k/peripherals/mc68681.hpp>
#include <vp68k/peripherals/mc68901.hpp>
#include <vp68k/peripherals/memory.hpp>
#include <vp68k/peripherals/switches.hpp>

namespace vp68k::detail {
namespace {

const device_context& own(const model_context& context) {
    return static_cast<const device_context&>(context);
}

template <class Model, class... Arguments>
made_model make(const model_context& context, Arguments&&... arguments) {
    auto model = std::make_unique<Model>(context.name, std::forward<Arguments>(arguments)...);
    auto* socket = &model->socket;
    const auto size = static_cast<std::uint32_t>(model->size());
    return {std::move(model), socket, size};
}

std::uint32_t number_or(const model_context& context, std::string_view key, std::uint32_t usual,
                        std::uint32_t highest) {
    const setting* given = context.keys.find(key);
    return given != nullptr ? given->as_number(0, highest) : usual;
}

/// The first is the usual one.
std::size_t choice_of(const model_context& context, std::string_view key,
                      const std::vector<std::string_view>& choices) {
    const setting* given = context.keys.find(key);
    return given != nullptr ? given->as_choice(choices) : 0;
}

std::optional<clock_domain> clock_of(const model_context& context, std::string_view key = "clock") {
    const setting* given = context.keys.find(key);
    return given != nullptr ? std::optional{clock_domain{given->as_frequency()}} : std::nullopt;
}

std::uint32_t size_of(const model_context& context) {
    return context.keys.require("size", R"(size = "64 KiB")").as_size();
}

made_model make_memory(const model_context& context, memory_kind kind) {
    return choice_of(context, "protocol", {"early-completion", "four-phase"}) == 0
               ? make<memory>(context, kind, size_of(context))
               : make<four_phase_memory>(context, kind, size_of(context));
}

made_model make_ram(const model_context& context) {
    return make_memory(context, memory_kind::ram);
}

made_model make_empty(const model_context& context) {
    return make<empty_socket>(context, size_of(context));
}

made_model make_rom(const model_context& context) {
    const bool ignores = choice_of(context, "on_write", {"berr", "ignore"}) != 0;
    return make_memory(context, ignores ? memory_kind::rom_ignoring_writes : memory_kind::rom);
}

template <class Chip>
made_model make_on_e(const model_context& context) {
    return make<Chip>(context, e_clock{context.clock});
}

made_model make_mc6850(const model_context& context) {
    constexpr double for_9600_baud = 153'600;
    const clock_domain of_both = clock_of(context).value_or(clock_domain{for_9600_baud});
    return make<mc6850>(context, clock_of(context, "transmit_clock").value_or(of_both),
                        clock_of(context, "receive_clock").value_or(of_both));
}

template <mc68681::variant Variant>
made_model make_duart(const model_context& context) {
    constexpr double usual_crystal = 3'686'400;
    return make<mc68681>(context, clock_of(context).value_or(clock_domain{usual_crystal}), Variant,
                         mc68681::input_clocks{std::nullopt, std::nullopt, clock_of(context, "ip2_clock"),
                                               clock_of(context, "ip3_clock"), clock_of(context, "ip4_clock"),
                                               clock_of(context, "ip5_clock")});
}

made_model make_mfp(const model_context& context) {
    constexpr double usual_crystal = 2'457'600;
    return make<mc68901>(context, clock_of(context).value_or(clock_domain{usual_crystal}),
                         clock_of(context, "serial_clock"));
}

made_model make_epci(const model_context& context) {
    return make<mc68661>(context, static_cast<mc68661::version>(choice_of(context, "version", {"a", "b", "c"})),
                         clock_of(context, "serial_clock"));
}

made_model make_pit(const model_context& context) {
    return make<mc68230>(context, clock_of(context).value_or(context.clock),
                         number_or(context, "timer_irq", 0, highest_interrupt_level));
}

made_model make_crtc(const model_context& context) {
    return make<mc6845>(context, clock_domain{context.keys.require("clock", R"(clock = "2 MHz")").as_frequency()});
}

made_model make_disk(const model_context& context) {
    constexpr double usual_latency = 100e-6;
    const setting* latency = context.keys.find("latency");
    const bool is_narrow = context.keys.find("width") != nullptr ? choice_of(context, "width", {"8", "16"}) == 0
                                                                 : own(context).segment.bus().widths().data_bits == 8;
    // Registers of 16 bits cannot be closer than a word.
    const unsigned stride = is_narrow ? 1 : std::max(number_or(context, "stride", 2, widest_address_space / 32), 2U);
    if (!std::has_single_bit(stride))
        context.keys.require("stride", "").refuse_value("give a power of two");
    made_model made = make<ata_disk>(
        context, sc_core::sc_time{latency != nullptr ? latency->as_seconds(1) : usual_latency, sc_core::SC_SEC}.value(),
        is_narrow ? 8U : 16U, is_narrow ? 0 : stride - 2);
    made.includes_stride = !is_narrow;
    return made;
}

made_model make_switches(const model_context& context) {
    return make<switches>(context, static_cast<std::uint8_t>(number_or(context, "setting", 0xFF, 0xFF)));
}

made_model make_control(const model_context& context) {
    return make<control_device>(context, context.clock, own(context).on_exit,
                                own(context).segment.bus().widths().data_bits);
}

made_model make_latch(const model_context& context) {
    return make<latch>(context, static_cast<std::uint8_t>(number_or(context, "initial", 0, 0xFF)));
}

template <mc68450::variant Variant>
made_model make_dma(const model_context& context) {
    made_model made = make<mc68450>(context, context.clock, Variant);
    auto& dma = static_cast<mc68450&>(*made.model);
    dma.tenure.bind(context.add_master(dma.master));
    for (std::size_t number = 0; number < dma.channels.size(); ++number)
        if (const setting* address = context.keys.find("device" + std::to_string(number)))
            own(context).segment.select_by_ack(dma.channels[number].device, address->as_address());
    return made;
}

made_model make_mmu(const model_context& context) {
    constexpr clock_count usual_delay = 2;
    constexpr clock_count longest_delay = 16;
    made_model made = make<mc68451>(context, context.clock, number_or(context, "delay", usual_delay, longest_delay));
    own(context).segment.add_mmu(context.keys, static_cast<mc68451&>(*made.model));
    return made;
}

} // namespace

const std::vector<model_type>& device_types() {
    using enum termination;
    using enum mc68450::variant;
    static const std::vector<std::string_view> duart_keys{"irq",       "irq_to",    "autovector", "pins",
                                                          "clock",     "host",      "channel",    "ip2_clock",
                                                          "ip3_clock", "ip4_clock", "ip5_clock"};
    static const std::vector<model_type> types{
        {"ram", make_ram, {"size", "window", "pins", "refresh", "reload", "protocol"}},
        {"rom", make_rom, {"size", "window", "pins", "on_write", "protocol"}},
        {"empty", make_empty, {"size"}},
        {"control", make_control},
        {"latch", make_latch, {"pins", "initial"}},
        {"mc6821", make_on_e<mc6821>, {"irq", "irq_to", "pins"}, vpa},
        {"mc6840", make_on_e<mc6840>, {"irq", "irq_to", "pins"}, vpa},
        {"mc6850", make_mc6850, {"irq", "irq_to", "pins", "clock", "transmit_clock", "receive_clock", "host"}, vpa},
        {"mc6845", make_crtc, {"pins", "clock", "characters", "font"}, vpa},
        {"mc68230",
         make_pit,
         {"irq", "timer_irq", "irq_to", "autovector", "pins", "clock"},
         dtack,
         true,
         {{"irq", "pc5"}, {"timer_irq", "pc3"}}},
        {"mc68661",
         make_epci,
         {"irq", "tx_irq", "irq_to", "pins", "version", "serial_clock", "host"},
         dtack,
         false,
         {{"irq", "rxrdy"}, {"tx_irq", "txrdy"}}},
        {"mc68681", make_duart<mc68681::variant::mc68681>, duart_keys, dtack, true},
        {"xr68c681", make_duart<mc68681::variant::xr68c681>, duart_keys, dtack, true},
        {"mc68901", make_mfp, {"irq", "irq_to", "autovector", "pins", "clock", "serial_clock", "host"}, dtack, true},
        {"ide", make_disk, {"irq", "irq_to", "pins", "latency", "width"}},
        {"switches", make_switches, {"pins", "setting"}},
        {"mc68451", make_mmu, {"irq", "irq_to", "pins", "delay"}, dtack, true},
        {"mc68440", make_dma<mc68440>, {"irq", "irq_to", "pins", "priority", "device0", "device1"}, dtack, true},
        {"mc68450",
         make_dma<mc68450>,
         {"irq", "irq_to", "pins", "priority", "device0", "device1", "device2", "device3"},
         dtack,
         true},
    };
    return types;
}

} // namespace vp68k::detail
