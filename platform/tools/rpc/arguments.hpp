#pragma once

#include "json_text.hpp"

#include <vp68k/platform/session.hpp>

namespace vp68k::detail {

/// The named parameters of a request. All of this throws rpc_error.
class arguments {
public:
    /// `known` has the names that it may have, with blanks between them.
    arguments(const json& given, std::string_view known);

    /// Null counts as left out.
    [[nodiscard]] bool has(const char* name) const;
    [[nodiscard]] const json& value(const char* name) const;
    [[nodiscard]] std::string text(const char* name) const;
    [[nodiscard]] std::uint32_t number(const char* name, std::optional<std::uint32_t> otherwise = {}) const;
    /// Of 64 bits.
    [[nodiscard]] std::uint64_t count(const char* name) const;
    [[nodiscard]] bool flag(const char* name) const;
    /// From pairs of hexadecimal digits.
    [[nodiscard]] std::string bytes(const char* name) const;
    /// Empty if it is left out.
    [[nodiscard]] const json& list(const char* name) const;
    [[nodiscard]] address_spec where(const char* name) const;
    /// `never` if it is left out.
    [[nodiscard]] time_spec time(const char* name) const;
    /// The index of its text among those.
    [[nodiscard]] std::size_t choice(const char* name, const std::vector<std::string_view>& choices) const;

private:
    const json& given_;
};

} // namespace vp68k::detail
