#pragma once

#include "diagnostics.hpp"
#include "syntax/statement.hpp"

namespace vp68k::assembly {

/// IF, WHILE, REPEAT, FOR and DBLOOP, as the compares and branches that EASy68K makes of them.
class structured_control {
public:
    /// Whether these operands have one such as <EQ>, before any comment.
    static bool has_condition_code(scanner operands);

    /// Lines of source. Throws source_error.
    std::string expand(const statement& line, diagnostics::place here);
    [[nodiscard]] std::size_t depth() const { return open_.size(); }
    void report_unclosed(diagnostics& messages) const;

private:
    struct structure {
        std::string opening;
        std::string_view closing;
        diagnostics::place opened;
        std::string label = {};
        std::string ending = {}; ///< the code at its end, or for DBLOOP its register
        bool has_else = false;
    };
    class word_reader;

    std::string new_label();
    structure close(const statement& line);
    std::string branch_unless(word_reader& words, char size, const std::string& target);
    std::string open_for(word_reader& words, char size, structure& loop);

    std::vector<structure> open_;
    unsigned labels_ = 0;
};

} // namespace vp68k::assembly
