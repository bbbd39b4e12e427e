#pragma once

#include "sequencer.hpp"

namespace vp68k::detail {

/// A variable whose new value may be held back until commit(). The compiler mostly knows whether there is one.
template <class Value>
class pending {
public:
    VP68K_INLINE pending(Value& place, bool holds_back) : place_{place}, holds_back_{holds_back} {}
    pending(const pending&) = delete;
    pending& operator=(const pending&) = delete;

    // NOLINTNEXTLINE(google-explicit-constructor)
    VP68K_INLINE operator Value() const { return holds_back_ && is_new_ ? value_ : place_; }
    // NOLINTNEXTLINE(misc-unconventional-assign-operator): so that a chain of assignments passes the value on
    VP68K_INLINE Value operator=(Value value) {
        is_new_ = true;
        (holds_back_ ? value_ : place_) = value;
        return value;
    }
    VP68K_INLINE void commit() const {
        if (holds_back_ && is_new_)
            place_ = value_;
    }
    [[nodiscard]] VP68K_INLINE bool has_changed_for_good() const { return is_new_ && !holds_back_; }

private:
    Value& place_;
    bool holds_back_;
    Value value_{};
    bool is_new_ = false;
};

/// Stands in for the condition_flags of an instruction that may yet take a side exit.
struct pending_flags {
    VP68K_INLINE pending_flags(condition_flags& real, bool holds_back)
        : result{real.result, holds_back}, v{real.v, holds_back}, c{real.c, holds_back}, x{real.x, holds_back} {}

    [[nodiscard]] VP68K_INLINE bool n() const { return condition_flags{result}.n(); }
    [[nodiscard]] VP68K_INLINE bool z() const { return condition_flags{result}.z(); }
    VP68K_INLINE void set_nz(bool negative, bool zero) {
        condition_flags made;
        made.set_nz(negative, zero);
        result = made.result;
    }
    VP68K_INLINE void commit() const {
        result.commit();
        v.commit();
        c.commit();
        x.commit();
    }
    [[nodiscard]] VP68K_INLINE bool have_changed_for_good() const {
        return result.has_changed_for_good() || v.has_changed_for_good() || c.has_changed_for_good() ||
               x.has_changed_for_good();
    }

    pending<std::int64_t> result;
    pending<bool> v;
    pending<bool> c;
    pending<bool> x;
};

} // namespace vp68k::detail
