#include <vp68k/interconnect/state_visitor.hpp>

#include <algorithm>

namespace vp68k {
namespace {

template <class Table>
bool has_path(const Table& table, const std::string& path) {
    const auto below = table.lower_bound(path + ".");
    return table.contains(path) || (below != table.end() && below->first.starts_with(path + "."));
}

template <class Table>
const auto& field_at(const Table& table, const std::string& path) {
    const auto found = table.find(path);
    if (found == table.end())
        throw damaged_state{path + " is missing"};
    return found->second;
}

template <class Table, class Value>
void add_field(Table& table, const std::string& path, Value&& value) {
    if (!table.emplace(path, std::forward<Value>(value)).second)
        throw std::logic_error{"two fields of the state are named " + path};
}

} // namespace

std::string_view state_visitor::take_name(std::string_view& names) {
    const std::string_view name = names.substr(0, names.find(' '));
    if (name.empty())
        throw std::logic_error{"a field of the state has no name"};
    names.remove_prefix(std::min(name.size() + 1, names.size()));
    return name;
}

bool state_visitor::has(std::string_view name) const {
    const std::string path = path_ + (path_.empty() ? "" : ".") + std::string{name};
    return !is_restoring() || has_path(store_.numbers, path) || has_path(store_.texts, path);
}

void state_visitor::require(bool is_sound) const {
    if (!is_sound && is_restoring())
        throw damaged_state{path_ + " has an impossible value"};
}

void state_visitor::refuse_for_now(std::string_view activity) const {
    if (aim_ == purpose::save)
        throw busy_state{path_ + " is in the middle of " + std::string{activity}};
}

void state_visitor::visit_number(std::uint64_t& value) {
    if (is_restoring())
        value = field_at(store_.numbers, path_);
    else
        add_field(store_.numbers, path_, value);
}

void state_visitor::visit(std::string& text) {
    if (is_restoring())
        text = field_at(store_.texts, path_);
    else
        add_field(store_.texts, path_, text);
}

void state_visitor::visit_bytes(std::span<std::uint8_t> bytes) {
    if (!is_restoring())
        return add_field(store_.texts, path_, std::string{reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    const std::string& saved = field_at(store_.texts, path_);
    require(saved.size() == bytes.size());
    std::ranges::copy(saved, reinterpret_cast<char*>(bytes.data()));
}

std::size_t state_visitor::visit_size(std::size_t size) {
    (*this)("size", size);
    require(size <= store_.numbers.size() + store_.texts.size());
    return size;
}

} // namespace vp68k
