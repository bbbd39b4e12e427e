#include "formats.hpp"

#include <fmt/format.h>

namespace vp68k::detail {
namespace {

enum class record_type : std::uint8_t { data, end, segment_base, segment_entry, linear_base, linear_entry };

constexpr std::uint32_t segment_size = 0x10000;

} // namespace

void read_intel_hex(image& into, std::string_view text) {
    std::uint64_t base = 0;
    bool segmented = false;
    bool closed = false;
    unsigned last_line = 0;
    for_each_record(into, text, [&](std::string_view line, unsigned number) {
        hex_record record{into, number, line.substr(1), {.uncounted = 5, .sum = 0}};
        const std::uint32_t offset = record.take(2);
        const auto type = static_cast<record_type>(record.take(1));
        switch (type) {
        case record_type::data: {
            // Within a segment, the offset wraps around.
            const std::size_t fits =
                segmented ? std::min<std::size_t>(record.rest().size(), segment_size - offset) : record.rest().size();
            into.add(base + offset, record.rest().first(fits), number);
            into.add(base, record.rest().subspan(fits), number);
            break;
        }
        case record_type::end: base = 0; break; // another file may have been joined on
        case record_type::segment_base:
        case record_type::linear_base:
            segmented = type == record_type::segment_base;
            base = std::uint64_t{record.take(2)} << (segmented ? 4U : 16U);
            break;
        case record_type::segment_entry: {
            const std::uint32_t segment = record.take(2);
            into.entry = segment * 16 + record.take(2);
            break;
        }
        case record_type::linear_entry: into.entry = record.take(4); break;
        default: record.refuse(fmt::format("there is no record type {:02X}", static_cast<unsigned>(type)));
        }
        closed = type == record_type::end;
        last_line = number;
    });
    if (!closed)
        into.warnings.push_back(into.place(last_line) +
                                ": no end record (:00000001FF) ends the file, so it may be cut off");
}

} // namespace vp68k::detail
