#pragma once

// How a model names what it remembers. Checkpoints and the digest of a board both come from that.

#include <array>
#include <concepts>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace vp68k {

/// Fields by their dotted paths.
struct saved_state {
    std::map<std::string, std::uint64_t, std::less<>> numbers;
    std::map<std::string, std::string, std::less<>> texts;
};

/// The saved state lacks a field, or has a value that the model cannot have.
struct damaged_state : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A model cannot be saved just now, but could be some clocks later.
struct busy_state : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A model does not say what its state is.
struct opaque_state : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Reads the fields that it is shown, or writes them, so one function both saves and restores a model:
///
///     state("count mode", count_, mode_);
///
/// A field is a number, an enum, a string, a span of bytes, anything with a visit_state() of its own, or an optional,
/// pair, array, vector, deque or map of those. The names become part of each checkpoint.
class state_visitor {
public:
    enum class purpose : std::uint8_t { save, restore, digest };

    state_visitor(purpose aim, saved_state& store) : aim_{aim}, store_{store} {}

    [[nodiscard]] bool is_restoring() const { return aim_ == purpose::restore; }
    [[nodiscard]] bool is_digest() const { return aim_ == purpose::digest; }

    /// `names` has one for each field, with blanks between them.
    template <class... Fields>
    void operator()(std::string_view names, Fields&&... fields) {
        (group(take_name(names), [&] { visit(fields); }), ...);
    }
    /// The same for fields that are no part of the digest, since they may depend on the mode or on tools.
    template <class... Fields>
    void bookkeeping(std::string_view names, Fields&&... fields) {
        if (!is_digest())
            (*this)(names, fields...);
    }
    /// The fields that `visit_members` shows get that prefix.
    template <std::invocable Visit>
    void group(std::string_view name, Visit visit_members) {
        const std::size_t length = path_.size();
        path_.append(length != 0 ? "." : "").append(name);
        visit_members();
        path_.resize(length);
    }
    /// While restoring: whether anything was saved under that name. Otherwise true.
    [[nodiscard]] bool has(std::string_view name) const;

    /// A checkpoint is a file from anywhere. Say what the fields must satisfy for the model to be safe to run.
    void require(bool is_sound) const;
    /// Unless it is for a digest, the save is tried again some clocks later. `activity` is such as "a transaction".
    void refuse_for_now(std::string_view activity) const;

private:
    static std::string_view take_name(std::string_view& names);
    void visit_number(std::uint64_t& value);
    void visit_bytes(std::span<std::uint8_t> bytes);
    void visit(std::string& text);
    void visit(std::span<std::uint8_t> bytes) { visit_bytes(bytes); }
    /// At most as many as the store could hold.
    std::size_t visit_size(std::size_t size);

    template <class Number>
        requires std::integral<Number> || std::is_enum_v<Number>
    void visit(Number& field) {
        auto value = static_cast<std::uint64_t>(field);
        visit_number(value);
        if constexpr (std::is_enum_v<Number>)
            require(static_cast<std::uint64_t>(static_cast<std::underlying_type_t<Number>>(value)) == value);
        else
            require(static_cast<std::uint64_t>(static_cast<Number>(value)) == value);
        field = static_cast<Number>(value);
    }
    template <class Model>
        requires requires(Model& model, state_visitor& state) { model.visit_state(state); }
    void visit(Model& model) {
        model.visit_state(*this);
    }
    template <class Record>
        requires requires(Record& record, state_visitor& state) { visit_state(state, record); }
    void visit(Record& record) {
        visit_state(*this, record);
    }
    template <class Value>
    void visit(std::optional<Value>& field) {
        bool is_set = field.has_value();
        (*this)("is_set", is_set);
        if (is_set)
            (*this)("value", field ? *field : field.emplace(Value{}));
        else
            field.reset();
    }
    template <class First, class Second>
    void visit(std::pair<First, Second>& both) {
        (*this)("first second", both.first, both.second);
    }
    template <class Value, std::size_t Size>
    void visit(std::array<Value, Size>& values) {
        if constexpr (std::same_as<Value, std::uint8_t>)
            visit_bytes(values);
        else
            visit_elements(values);
    }
    template <class Sequence>
        requires std::same_as<Sequence, std::vector<typename Sequence::value_type>> ||
                 std::same_as<Sequence, std::deque<typename Sequence::value_type>>
    void visit(Sequence& values) {
        values.resize(visit_size(values.size()));
        visit_elements(values);
    }
    template <class Key, class Value, class Order>
    void visit(std::map<Key, Value, Order>& table) {
        std::vector<std::pair<Key, Value>> entries{table.begin(), table.end()};
        visit(entries);
        if (is_restoring())
            table = {entries.begin(), entries.end()};
    }
    void visit_elements(auto& values) {
        std::size_t index = 0;
        for (auto& each : values)
            (*this)(std::to_string(index++), each);
    }

    purpose aim_;
    saved_state& store_;
    std::string path_;
};

/// A module whose state can be saved.
class stateful {
public:
    virtual ~stateful() = default;

    /// Is called once all that happens at the current time has happened. A restore comes at the end of
    /// start_of_simulation(), with the kernel at the saved time, and each process then starts from its beginning. So
    /// name all that the processes remember, and notify the events that were pending.
    virtual void visit_state(state_visitor& state) = 0;
};

} // namespace vp68k
