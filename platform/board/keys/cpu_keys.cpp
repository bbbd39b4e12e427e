#include "cpu_keys.hpp"

#include "text.hpp"

#include <fmt/format.h>

#include <array>

namespace vp68k::detail {

cpu_model read_model_name(const setting& name) {
    using namespace models;
    static constexpr std::array known{mc68000, mc68008,  mc68008fn, mc68010, mc68ec000, mc68hc001, cpu_model{"68HC000"},
                                      mc68020, mc68ec020};
    std::string number = lower_case(trimmed(name.value()));
    for (const std::string_view maker : {"mc", "hd", "ts"})
        number.erase(0, number.starts_with(maker) ? maker.size() : 0);
    std::vector<std::string_view> names;
    for (const cpu_model& each : known) {
        if (lower_case(each.name) == number)
            return each;
        names.push_back(each.name);
    }
    name.refuse_value(fmt::format("give one of {}", fmt::join(names, ", ")));
}

cpu_model read_model(const setting& processor) {
    const setting* name = processor.find("model");
    cpu_model model = name != nullptr ? read_model_name(*name) : models::mc68000;
    if (const setting* package = processor.find("package")) {
        if (!model.name.starts_with(models::mc68008.name))
            package->refuse(
                fmt::format("only the 68008's package matters, and this is a {}; remove the key", model.name));
        model = package->as_choice({"48", "52"}) == 0 ? models::mc68008 : models::mc68008fn;
    }
    if (const setting* width = processor.find("bus_width")) {
        const unsigned bits = 8U << width->as_choice({"8", "16", "32"});
        if (model.widths().has_dynamic_sizing() != (bits == 32))
            width->refuse_value(
                "a 68020 has 32 bits, and no other has; to narrow a device on its bus, give that a port");
        if (!model.has_mode_pin && bits != model.data_bits)
            width->refuse_value(fmt::format("a {} has no MODE pin, so choose a 68EC000 or a 68HC001", model.name));
        model.data_bits = bits;
    }
    const bool is_68020 = model.instructions == instruction_set::m68020;
    if (const setting* calls = processor.find("host_calls")) {
        model.makes_host_calls = calls->as_choice({"false", "true"}) != 0;
        if (model.makes_host_calls && is_68020)
            calls->refuse(fmt::format("a {} makes no host calls; choose a 68000 or a 68010", model.name));
    }
    if (const setting* coprocessor = processor.find("fpu")) {
        model.fpu = static_cast<fpu_model>(coprocessor->as_choice({"none", "68881", "68882"}));
        if (model.fpu != fpu_model::none && !is_68020)
            coprocessor->refuse_value(
                fmt::format(R"(a {} has no coprocessor interface, so give "none", or choose a 68020)", model.name));
    }
    return model;
}

std::string describe(const cpu_model& model) {
    if (model.fpu != fpu_model::none)
        return fmt::format("{} with a {}", model.name, model.fpu == fpu_model::mc68881 ? "68881" : "68882");
    return fmt::format("{}{}", model.name, model.has_mode_pin && model.data_bits == 8 ? " with an 8-bit bus" : "");
}

} // namespace vp68k::detail
