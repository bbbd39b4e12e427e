#include "variables.hpp"

#include "text.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <boost/endian/conversion.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace vp68k::detail {
namespace {

std::uint32_t read_variable_value(std::string_view text, unsigned bytes, const std::string& place) {
    text = trimmed(text);
    const bool is_negative = text.starts_with('-');
    const std::uint64_t values = std::uint64_t{1} << 8 * bytes;
    const auto size = parse_number(text.substr(is_negative ? 1 : 0));
    if (!size || *size > (is_negative ? values / 2 : values - 1))
        throw input_error{place, fmt::format("{} does not fit into the variable; give a whole number from {} to {}",
                                             in_quotes(text), -static_cast<std::int64_t>(values / 2), values - 1)};
    return static_cast<std::uint32_t>(is_negative ? values - *size : *size);
}

} // namespace

std::optional<variables::variable> variables::find(const processor_view& view, const std::string& name,
                                                   const std::string& place) {
    constexpr std::array suffixes{".b", ".w", ".l"};
    const auto* suffix =
        std::ranges::find_if(suffixes, [&](const char* each) { return lower_case(name).ends_with(each); });
    const bool has_size = suffix != suffixes.end();
    const image::symbol* symbol = view.symbols().find(name.substr(0, name.size() - (has_size ? 2 : 0)));
    if (symbol == nullptr)
        return std::nullopt;
    const unsigned bytes = has_size ? 1U << (suffix - suffixes.begin()) : symbol->size;
    const number_kind kind = view.symbols().kind_of_variable(symbol->name);
    if (symbol->what == image::symbol::kind::function ||
        !view.find(symbol->address, view.likely_space(symbol->address)))
        throw input_error{place, in_quotes(name) + " is no variable in memory; name one"};
    // A label's size is only the distance to the next.
    if (!has_size && (symbol->what != image::symbol::kind::object || bytes > 4 || !std::has_single_bit(bytes) ||
                      kind == number_kind::floating))
        throw input_error{place,
                          fmt::format("{} is not known to be a whole number of 1, 2 or 4 bytes; say how much of it "
                                      "you mean, with .b, .w or .l after its name",
                                      in_quotes(name))};
    return variable{name, &view, symbol->address, bytes, kind == number_kind::signed_integer};
}

variables::variables(session_parts& parts, const std::vector<std::string>& arguments) : parts_{parts} {
    for (const std::string& argument : arguments) {
        const std::string place = "--variable " + argument;
        const std::size_t equals = argument.find('=');
        const std::string name{trimmed(std::string_view{argument}.substr(0, equals))};
        const std::size_t before = variables_.size();
        for (const processor_view& view : parts.views) {
            std::optional<variable> found = find(view, name, place);
            if (found && equals != std::string::npos)
                found->wanted = read_variable_value(argument.substr(equals + 1), found->bytes, place);
            if (found)
                variables_.push_back(*found);
        }
        if (variables_.size() == before)
            std::ignore = parts.views.front().symbols().require(name, place);
    }
}

void variables::set(const variable& which) {
    std::vector<std::uint8_t> bytes(4);
    boost::endian::store_big_u32(bytes.data(), which.wanted.value_or(0));
    if (!which.view->poke(which.address, {bytes.end() - which.bytes, bytes.end()}))
        throw input_error{"--variable " + which.name, "it lies where a debugger cannot write; name one in RAM or ROM"};
    parts_.note_written(*which.view, which.address, which.bytes);
}

void variables::start() {
    for (const variable& each : variables_)
        if (each.wanted)
            set(each);
    for (const processor_view& view : parts_.views) {
        const image::symbol* main = view.symbols().find("main");
        const auto is_set_here = [&](const variable& each) { return each.view == &view && each.wanted; };
        if (main != nullptr && view.state().instructions == 0 && std::ranges::any_of(variables_, is_set_here))
            view.cpu().observe_instructions_at(lookouts_.emplace_back(*this, view, main->address), {main->address});
    }
}

void variables::main_lookout::instruction_begins() {
    if ((view.state().instruction_address & view.address_mask()) != address || !std::exchange(is_waiting, false))
        return;
    view.cpu().observe_instructions_at(*this, {});
    // What is shared may be in use by now.
    for (const variable& each : owner.variables_)
        if (const auto home = view.find(each.address, view.likely_space(each.address));
            each.view == &view && each.wanted && home && home.fitted->bus == view.processor().bus)
            owner.set(each);
}

void variables::visit_state(state_visitor& state) {
    if (!state.is_restoring() && std::ranges::any_of(lookouts_, &main_lookout::is_waiting))
        state.refuse_for_now("the start-up before main, where --variable sets its values");
}

void variables::add_to(json& statistics) const {
    for (const variable& each : variables_) {
        const std::optional<std::uint32_t> bits = each.view->peek_value(each.address, each.bytes);
        const std::int64_t sign = each.is_signed ? std::int64_t{1} << (8 * each.bytes - 1) : 0;
        const json value = bits ? json((*bits ^ sign) - sign) : json{};
        if (!statistics["variables"].contains(each.name))
            statistics["variables"][each.name] = value;
        if (parts_.views.size() > 1)
            statistics["processors"][each.view->processor().name]["variables"][each.name] = value;
    }
}

} // namespace vp68k::detail
