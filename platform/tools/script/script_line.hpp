#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace vp68k::detail {

/// One line of a script, as words to be taken from the left. All that checks throws input_error.
class script_line {
public:
    script_line(std::string_view text, std::string place);

    /// `file:line`.
    [[nodiscard]] const std::string& place() const { return place_; }
    /// Without its comment.
    [[nodiscard]] const std::string& text() const { return text_; }
    [[nodiscard]] bool at_end() const { return next_ == words_.size(); }
    [[nodiscard]] bool next_is_quoted() const { return !at_end() && words_[next_].quoted; }

    [[noreturn]] void refuse(std::string_view problem) const;
    void expect_end() const;

    /// Takes the next word if it is this keyword.
    bool accept(std::string_view keyword);
    // `wanted` says what belongs there, for the error.
    std::string word(std::string_view wanted);
    std::string quoted(std::string_view wanted);
    std::uint32_t number(std::string_view wanted, std::uint32_t lowest, std::uint32_t highest);
    /// The index of the next word among the keywords.
    std::size_t choice(const std::vector<std::string_view>& keywords);

private:
    struct token {
        std::string text;
        bool quoted;
    };

    std::string read_quoted(std::string_view& rest) const;

    std::string place_;
    std::string text_;
    std::vector<token> words_;
    std::size_t next_ = 0;
};

/// Those that are not blank or comments.
std::vector<script_line> split_script(std::string_view content, const std::string& path);

} // namespace vp68k::detail
