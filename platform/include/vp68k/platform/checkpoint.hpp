#pragma once

#include <vp68k/interconnect/state_visitor.hpp>
#include <vp68k/platform/setting.hpp>

#include <memory>

namespace vp68k {

/// A saved run. Make a board of its description(), and give both to a session.
class checkpoint {
public:
    /// Throws input_error.
    explicit checkpoint(const std::string& path);
    checkpoint(std::string path, saved_state fields);

    [[nodiscard]] const std::string& path() const { return path_; }
    /// Keys that only decide how long things take may be overridden in a copy of it.
    [[nodiscard]] const setting& description() const { return description_; }
    /// Not for users.
    [[nodiscard]] const std::shared_ptr<saved_state>& fields() const { return fields_; }

private:
    std::string path_;
    std::shared_ptr<saved_state> fields_;
    setting description_;
};

} // namespace vp68k
