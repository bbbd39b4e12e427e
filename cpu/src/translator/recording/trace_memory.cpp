#include "trace_memory.hpp"

#include <algorithm>

namespace vp68k::detail {
namespace {

/// Neighbours become one, so that a MOVEM looks at its marks eight at a time.
void add_marks(std::vector<host_place>& known, const host_place& more) {
    for (host_place& each : known) {
        if (each.origin <= more.origin + more.bytes && more.origin <= each.origin + each.bytes) {
            const std::uintptr_t end = std::max(each.origin + each.bytes, more.origin + more.bytes);
            each.origin = std::min(each.origin, more.origin);
            each.bytes = static_cast<unsigned>(end - each.origin);
            return;
        }
    }
    known.push_back(more);
}

} // namespace

std::optional<unsigned> trace_memory::take_lane(direct_memory::region& found, unsigned width) {
    const std::optional<unsigned> lane = assumed_.lane_of(found, width);
    is_out_of_lanes_ = is_out_of_lanes_ || !lane;
    if (lane)
        trace_.lanes |= lane_set{1} << *lane;
    return lane;
}

std::optional<trace_memory::access> trace_memory::locate(std::uint32_t address, unsigned bytes, address_space space,
                                                         direction dir) {
    const bool of_bytes = bytes == 1;
    address &= address_lines_;
    direct_memory::region* found =
        memory_.find(address, of_bytes ? 1 : 2, function_code_of(space, trace_.start.supervisor), dir);
    if (found == nullptr || (!of_bytes && address % 2 != 0))
        return std::nullopt;
    const std::uint32_t offset = address - found->first_word;
    if (std::uint64_t{offset} + bytes > found->bytes)
        return std::nullopt;
    const std::optional<unsigned> lane = take_lane(*found, of_bytes ? 1 : 2);
    if (!lane)
        return std::nullopt;
    return access{.region = found,
                  .lane = *lane,
                  .offset = offset,
                  .bytes = bytes,
                  .clocks =
                      static_cast<std::uint32_t>(packed::clocks_in(of_bytes ? found->byte_cost : found->word_cost)),
                  .alignment = of_bytes ? 1U : 2U};
}

std::optional<trace_memory::access> trace_memory::locate_code(std::uint32_t address, unsigned bytes) {
    const std::optional<access> found = locate(address, bytes, address_space::program, direction::read);
    if (found)
        assumed_.note_code_in(found->lane);
    return found;
}

std::optional<trace_memory::access> trace_memory::locate_operand(std::uint32_t address, unsigned bytes,
                                                                 function_code fc, direction dir) {
    address &= address_lines_;
    direct_memory::region* found = memory_.find_sized(address, bytes, fc, dir);
    if (found == nullptr || found->terms.refresh != nullptr ||
        std::uint64_t{address - found->first_word} + bytes > found->bytes)
        return std::nullopt;
    const std::optional<unsigned> lane = take_lane(*found, bytes_moved(address, bytes, found->port_bytes));
    if (!lane)
        return std::nullopt;
    const unsigned own = bytes == 1 || (bytes == 2 && address % 2 == 0) ? bytes : 4;
    return access{.region = found,
                  .lane = *lane,
                  .offset = address - found->first_word,
                  .bytes = bytes,
                  .alignment = std::min<unsigned>(own, found->port_bytes)};
}

std::optional<trace_memory::access> trace_memory::locate_words(std::uint32_t address, unsigned bytes) {
    const function_code fc = function_code_of(address_space::program, trace_.start.supervisor);
    std::optional<access> found = locate_operand(address & ~3U, 4, fc, direction::read);
    if (found) {
        assumed_.note_code_in(found->lane);
        found->offset += address % 4;
        found->bytes = bytes;
    }
    return found;
}

std::optional<trace_memory::access> trace_memory::cycle_in(const access& whole, unsigned done) {
    access part = whole;
    part.offset += done;
    part.bytes = bytes_moved(whole.region->first_word + part.offset, whole.bytes - done, whole.region->port_bytes);
    part.clocks = static_cast<std::uint32_t>(whole.region->clocks_of_sized_cycle(part.bytes));
    const std::optional<unsigned> lane = part.clocks != 0 ? take_lane(*whole.region, part.bytes) : std::nullopt;
    part.lane = lane.value_or(0);
    return lane ? std::optional{part} : std::nullopt;
}

void trace_memory::add_step(trace_step step) {
    step.nodes_before = trace_.graph.size();
    trace_.steps.push_back(std::move(step));
}

std::uintptr_t trace_memory::origin_of(node_id address, const std::uint8_t* host) const {
    return reinterpret_cast<std::uintptr_t>(host) - trace_.graph[trace_.graph.split(address).base].sample;
}

/// All accesses from one base share the check of the first. The base stays within 32 bits over its range, so that the
/// host can add it to the origin as it is.
steps::check_base& trace_memory::require_region(node_id address, const access& place, std::size_t exit) {
    const node_id base = trace_.graph.split(address).base;
    auto step = std::ranges::find_if(trace_.steps, [&](const trace_step& each) {
        return std::holds_alternative<steps::check_base>(each.what) && each.operands[0] == base;
    });
    if (step == trace_.steps.end()) {
        add_step({.what = steps::check_base{}, .operands = {base}, .exit = exit});
        step = std::prev(trace_.steps.end());
    }
    auto& check = std::get<steps::check_base>(step->what);
    const std::uint32_t sample = trace_.graph[base].sample;
    const std::uint32_t above = place.region->bytes - place.bytes - place.offset;
    check.alignment = std::max(check.alignment, place.alignment);
    check.lowest = std::max(check.lowest, sample - std::min(sample, place.offset));
    check.lowest += (sample - check.lowest) % check.alignment;
    check.highest = std::min(check.highest, sample + std::min(~sample, above));
    return check;
}

node_id trace_memory::load(node_id address, const access& place, std::size_t exit) {
    require_region(address, place, exit);
    std::uint32_t sample = 0;
    for (unsigned index = 0; index < place.bytes; ++index) {
        const std::uint8_t* host = place.host() + index;
        const auto last =
            std::find_if(written_.rbegin(), written_.rend(), [&](auto each) { return each.first == host; });
        sample |= std::uint32_t{last != written_.rend() ? last->second : *host} << 8 * index;
    }
    expression_graph& graph = trace_.graph;
    const unsigned bits = 8 * place.bytes;
    const node_id loaded = graph.load(graph.split(address).base, bits, trace_.loads.size(), sample);
    trace_.loads.push_back({origin_of(address, place.host()), place.bytes});
    return graph.make(ir_op::swap_bytes, loaded, zero_node, bits);
}

std::optional<trace_step> trace_memory::prepare_store(node_id address, const access& place, node_id value,
                                                      std::size_t exit) {
    if (marks_ != nullptr && marks_->any(place.host(), place.bytes)) {
        refused_write_ = place.host();
        return std::nullopt;
    }
    steps::check_base& check = require_region(address, place, exit);
    if (marks_ != nullptr)
        add_marks(check.code_marks,
                  {origin_of(address, marks_->of_region(place.region->host_of_words) + place.offset), place.bytes});

    expression_graph& graph = trace_.graph;
    const unsigned bits = 8 * place.bytes;
    const node_id stored = graph.narrowed(graph.make(ir_op::swap_bytes, value, zero_node, bits), bits);
    for (unsigned index = 0; index < place.bytes; ++index)
        written_.emplace_back(place.host() + index, static_cast<std::uint8_t>(graph[stored].sample >> 8 * index));
    return trace_step{.what = steps::store{{origin_of(address, place.host()), place.bytes}},
                      .operands = {graph.split(address).base, stored}};
}

void trace_memory::require_open_page(node_id address, const access& place, std::size_t exit) {
    const node_with_offset whole = trace_.graph.split(address);
    const auto covers_it = [&](const trace_step& each) {
        const auto* known = std::get_if<steps::check_page>(&each.what);
        return known != nullptr && each.operands[0] == whole.base && assumed_.present(known->lane) == place.region &&
               whole.offset - known->offset <= direct_memory::journalled_beyond_page - place.bytes;
    };
    if (std::ranges::none_of(trace_.steps, covers_it))
        add_step({.what = steps::check_page{whole.offset, place.lane}, .operands = {whole.base}, .exit = exit});
}

} // namespace vp68k::detail
