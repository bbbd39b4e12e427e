// Where the requests of a board's devices go, and who answers their acknowledge.

#include "board_builder.hpp"

#include <vp68k/peripherals/traffic_sources.hpp>

#include <fmt/format.h>

namespace vp68k::detail {

void board_builder::fit_interrupt(const setting& entry, const model_type& type, board::fitted_device& device) {
    const names processors = processor_names();
    const auto own = std::find(processors.begin(), processors.end(), device.bus_name);
    const setting* irq_to = entry.find("irq_to");
    device.irq_processor = irq_to != nullptr         ? irq_to->as_choice(processors)
                           : own != processors.end() ? static_cast<std::size_t>(own - processors.begin())
                                                     : 0;
    const setting* autovector = entry.find("autovector");
    const bool is_vectored = type.supplies_vector && (autovector == nullptr || !autovector->as_flag());
    for (const model_type::interrupt_output& each : type.interrupts) {
        const setting* irq = entry.find(each.key);
        interrupt_level& level = each.key == "irq" ? device.irq : device.second_irq;
        level = irq != nullptr ? irq->as_number(0, highest_interrupt_level) : 0;
        if (level == 0 && type.releases_on_acknowledge)
            entry.refuse(fmt::format("a device of the type {} needs a level; add irq = 3", type.name));
        if (level != 0)
            connect_request(*irq, add_jitter(entry, each, device), is_vectored, entry, device);
    }
}

void board_builder::connect_request(const setting& irq, std::string_view pins, bool is_vectored, const setting& entry,
                                    const board::fitted_device& device) {
    const interrupt_level level = irq.as_number(1, highest_interrupt_level);
    if (!nets_.has_pins(entry.key, pins))
        irq.refuse("this model has no interrupt; give it a port whose name begins with irq");
    bus_segment& handler = *board_.segments_.at(device.irq_processor);
    if (handler.model().level_seen(level) != level)
        irq.refuse_value("a 68008 in 48 pins has only the levels 2, 5 and 7, so choose one of those, or package = 52");
    std::optional<std::size_t> vector_region;
    if (is_vectored && device.bus == &handler.bus()) {
        vector_region = device.region_index;
    } else if (is_vectored && device.bus == board_.shared_bus_) {
        if (shared_vectors_.emplace(level, device.irq_processor).first->second != device.irq_processor)
            irq.refuse_value("another processor gets the shared bus's vectors on that level, so choose another");
        nets_.add_interrupt(entry.key, pins, device.bus->interrupts, {level, device.region_index});
        vector_region = handler.fallback_region();
    } else if (is_vectored) {
        entry.require("irq_to", "")
            .refuse_value("that processor cannot fetch the vector, so put the device on the shared bus");
    }
    nets_.add_interrupt(entry.key, pins, handler.bus().interrupts, {level, vector_region});
}

std::string board_builder::add_jitter(const setting& entry, const interrupt_output& output,
                                      const board::fitted_device& device) {
    constexpr clock_count usual_longest = 4096;
    bus_segment& handler = *board_.segments_.at(device.irq_processor);
    const setting* given = entry.find("irq_jitter");
    const tick longest = given != nullptr ? sc_core::sc_time{given->as_seconds(1), sc_core::SC_SEC}.value()
                         : phase_ != 0 && output.is_periodic ? handler.clock().start_of(usual_longest)
                                                             : 0;
    if (longest == 0 || !nets_.has_pins(entry.key, output.pin))
        return std::string{output.pin};
    const std::string late = fmt::format("late_{}", output.key);
    auto& jitter =
        handler.add_glue<request_jitter>("request_jitter", late, seed_of(entry.key + late), longest, given == nullptr);
    nets_.attach_to_all(entry.key, output.pin, jitter.request_n);
    nets_.add_pin(entry.key, late, jitter.late_n);
    return late;
}

} // namespace vp68k::detail
