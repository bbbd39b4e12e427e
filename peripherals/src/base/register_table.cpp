#include <vp68k/peripherals/register_table.hpp>

#include <span>
#include <stdexcept>

namespace vp68k {
namespace {

constexpr std::uint8_t floating_byte = 0xFF;

std::string names_of_set_bits(std::uint32_t value, unsigned bytes, std::span<const std::string_view> names) {
    std::string text;
    for (unsigned place = 0; place < names.size(); ++place)
        if ((value >> (8 * bytes - 1 - place) & 1U) != 0 && !names[place].empty())
            text.append(text.empty() ? "" : " ").append(names[place]);
    return text;
}

} // namespace

register_spec plain_register(std::string name, unsigned offset, std::uint8_t& storage, std::uint8_t bits) {
    return {.name = std::move(name),
            .offset = offset,
            .value = [&storage] { return storage; },
            .on_write = [&storage, bits](std::uint8_t value) { storage = value & bits; }};
}

std::string names_of_bits(std::uint8_t value, const std::array<std::string_view, 8>& names) {
    return names_of_set_bits(value, 1, names);
}

void register_table::add(register_spec added) {
    if (added.bytes == 0 || added.bytes > sizeof(std::uint32_t) || added.bits.size() > std::size_t{8} * added.bytes)
        throw std::invalid_argument{"the register " + added.name +
                                    " must have 1 to 4 bytes, and a name for at most each bit"};
    if (added.offset && std::uint64_t{*added.offset} + added.bytes > size_)
        throw std::invalid_argument{"the register " + added.name + " lies beyond the end of its device"};
    row& stored = rows_.emplace_back(row{std::move(added)});
    if (!stored.offset)
        return;
    const unsigned first = *stored.offset;
    by_offset_.resize(std::max<std::size_t>(by_offset_.size(), first + stored.bytes));
    for (unsigned offset = first; offset < first + stored.bytes; ++offset) {
        if (stored.access != reached_by::writes)
            by_offset_[offset][static_cast<std::size_t>(direction::read)].push_back(&stored);
        if (stored.access != reached_by::reads)
            by_offset_[offset][static_cast<std::size_t>(direction::write)].push_back(&stored);
    }
}

register_table::row* register_table::find_row(unsigned offset, direction dir) const {
    if (offset < by_offset_.size())
        for (row* each : by_offset_[offset][static_cast<std::size_t>(dir)])
            if (!each->when || each->when())
                return each;
    return nullptr;
}

std::vector<register_view> register_table::views() const {
    std::vector<register_view> all;
    for (const row& each : rows_) {
        if (!each.value || !each.is_listed)
            continue;
        const std::uint32_t value = each.value();
        const std::string fields = each.meaning ? each.meaning() : "";
        const std::string bits = names_of_set_bits(value, each.bytes, each.bits);
        all.push_back({each.name, value, each.bytes, fields});
        all.back().meaning.append(fields.empty() || bits.empty() ? "" : " ").append(bits);
    }
    return all;
}

std::uint8_t register_table::peek(unsigned offset) const {
    const row* found = find_row(offset, direction::read);
    if (found == nullptr || !found->value)
        return floating_byte;
    const unsigned shift = found->shift_of(offset);
    return static_cast<std::uint8_t>(((found->unread >> shift & 1U) != 0 ? found->read_latch : found->value()) >>
                                     shift);
}

void register_table::after_read(unsigned offset) {
    row* found = find_row(offset, direction::read);
    if (found == nullptr)
        return;
    const std::uint32_t byte = 0xFFU << found->shift_of(offset);
    if ((found->unread & byte) == 0) {
        found->unread = found->all_bytes();
        found->read_latch = found->bytes > 1 && found->value ? found->value() : 0;
        if (found->on_read)
            found->on_read();
    }
    found->unread &= ~byte;
}

void register_table::write(unsigned offset, std::uint8_t value) {
    row* found = find_row(offset, direction::write);
    if (found == nullptr || !found->on_write)
        return;
    const unsigned shift = found->shift_of(offset);
    found->write_latch = (found->write_latch & ~(0xFFU << shift)) | std::uint32_t{value} << shift;
    found->written |= 0xFFU << shift;
    if (found->written == found->all_bytes()) {
        found->written = 0;
        found->on_write(found->write_latch);
    }
}

steadiness register_table::steadiness_of(unsigned offset) const {
    const row* found = find_row(offset, direction::read);
    return found != nullptr && found->bytes == 1 && found->steady ? found->steady() : steadiness{};
}

void register_table::visit_state(state_visitor& visitor) {
    for (row& each : rows_) {
        if (each.bytes == 1 || !each.offset)
            continue;
        const std::string name = each.name + "@" + std::to_string(*each.offset);
        if (visitor.is_restoring() ? visitor.has(name) : (each.unread | each.written) != 0)
            visitor.group(name, [&] {
                visitor("read_latch write_latch unread written", each.read_latch, each.write_latch, each.unread,
                        each.written);
            });
    }
}

} // namespace vp68k
