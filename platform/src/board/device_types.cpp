#include "device_types.hpp"

#include <vp68k/peripherals/mc6821.hpp>
#include <vp68k/peripherals/mc6840.hpp>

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
    return make<Chip>(context, e_clock{context.clock});
}

made_device make_mc6850(const device_context& context) {
    constexpr double for_9600_baud = 153'600;
    const setting* clock = context.keys.find("clock");
    return make<mc6850>(context, clock_domain{clock != nullptr ? clock->as_frequency() : for_9600_baud});
}

made_device make_control(const device_context& context) {
    return make<control_device>(context, context.clock, context.on_exit);
}

} // namespace

const std::vector<device_type>& device_types() {
    static const std::vector<device_type> types{
        {"ram", make_memory<memory_kind::ram>, termination::dtack, {"size"}},
        {"rom", make_memory<memory_kind::rom>, termination::dtack, {"size"}},
        {"control", make_control, termination::dtack, {}},
        {"mc6821", make_on_e<mc6821>, termination::vpa, {"irq", "pins"}},
        {"mc6840", make_on_e<mc6840>, termination::vpa, {"irq", "pins"}},
        {"mc6850", make_mc6850, termination::vpa, {"irq", "pins", "clock", "host"}},
    };
    return types;
}

} // namespace vp68k::detail
