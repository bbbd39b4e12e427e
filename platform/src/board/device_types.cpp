#include "device_types.hpp"

#include <vp68k/peripherals/latch.hpp>
#include <vp68k/peripherals/mc6821.hpp>
#include <vp68k/peripherals/mc6840.hpp>
#include <vp68k/peripherals/mc68450.hpp>
#include <vp68k/peripherals/mc6850.hpp>
#include <vp68k/peripherals/memory.hpp>

namespace vp68k::detail {
namespace {

template <class Model, class... Arguments>
made_device make(const device_context& context, Arguments&&... arguments) {
    auto model = std::make_unique<Model>(context.name, std::forward<Arguments>(arguments)...);
    auto* socket = &model->socket;
    const auto size = static_cast<std::uint32_t>(model->size());
    return {std::move(model), socket, size};
}

template <memory_kind Kind>
made_device make_memory(const device_context& context) {
    return make<memory>(context, Kind, context.keys.require("size", R"(size = "64 KiB")").as_size());
}

template <class Chip>
made_device make_on_e(const device_context& context) {
    return make<Chip>(context, e_clock{context.segment.clock()});
}

made_device make_mc6850(const device_context& context) {
    constexpr double for_9600_baud = 153'600;
    const setting* clock = context.keys.find("clock");
    return make<mc6850>(context, clock_domain{clock != nullptr ? clock->as_frequency() : for_9600_baud});
}

made_device make_control(const device_context& context) {
    return make<control_device>(context, context.segment.clock(), context.on_exit);
}

made_device make_latch(const device_context& context) {
    const setting* initial = context.keys.find("initial");
    return make<latch>(context, static_cast<std::uint8_t>(initial != nullptr ? initial->as_number(0, 0xFF) : 0));
}

template <mc68450::variant Variant>
made_device make_dma(const device_context& context) {
    made_device made = make<mc68450>(context, context.segment.clock(), Variant);
    auto& dma = static_cast<mc68450&>(*made.model);
    master_port& port = context.segment.add_master(context.keys, dma.master);
    dma.tenure.bind(port);
    made.master_number = port.number();
    for (std::size_t number = 0; number < dma.channels.size(); ++number)
        if (const setting* address = context.keys.find("device" + std::to_string(number)))
            context.segment.select_by_ack(dma.channels[number].device, address->as_address());
    return made;
}

} // namespace

const std::vector<device_type>& device_types() {
    static const std::vector<device_type> types{
        {"ram", make_memory<memory_kind::ram>, termination::dtack, {"size", "window", "pins", "refresh"}},
        {"rom", make_memory<memory_kind::rom>, termination::dtack, {"size", "window", "pins"}},
        {"control", make_control, termination::dtack, {}},
        {"latch", make_latch, termination::dtack, {"pins", "initial"}},
        {"mc6821", make_on_e<mc6821>, termination::vpa, {"irq", "irq_to", "pins"}},
        {"mc6840", make_on_e<mc6840>, termination::vpa, {"irq", "irq_to", "pins"}},
        {"mc6850", make_mc6850, termination::vpa, {"irq", "irq_to", "pins", "clock", "host"}},
        {"mc68440",
         make_dma<mc68450::variant::mc68440>,
         termination::dtack,
         {"irq", "irq_to", "pins", "priority", "device0", "device1"},
         true},
        {"mc68450",
         make_dma<mc68450::variant::mc68450>,
         termination::dtack,
         {"irq", "irq_to", "pins", "priority", "device0", "device1", "device2", "device3"},
         true},
    };
    return types;
}

} // namespace vp68k::detail
