#pragma once

#include <string>
#include <string_view>

namespace vp68k::detail {

/// What a serial line has sent and nobody has taken. Past twice its limit, the older half is dropped.
class output_buffer {
public:
    explicit output_buffer(std::size_t limit) : limit_{limit} {}

    void add(char byte);
    [[nodiscard]] const std::string& text() const { return text_; }
    /// Drops the output up to the end of `wanted`, if that has come. Repeated calls search only what is new.
    bool take_through(std::string_view wanted);
    std::string take();
    /// The next take_through() is for another text.
    void search_anew() { searched_ = 0; }

private:
    std::size_t limit_;
    std::string text_;
    std::size_t searched_ = 0;
};

} // namespace vp68k::detail
