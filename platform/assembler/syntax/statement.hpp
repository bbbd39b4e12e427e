#pragma once

#include "line_scanner.hpp"

namespace vp68k::assembly {

/// The fields of a line. They are read without judgement, since the line may be one that is skipped.
struct statement {
    std::string_view label;
    bool has_colon = false;
    std::string_view written;  ///< the operation
    std::string operation;     ///< in capitals, without its size code
    char size = '\0';          ///< B, W, L or S, or the 68881's D, X or P
    scanner operands;          ///< the rest of the line
    bool is_malformed = false; ///< then `operands` is at the fault
};

/// `is_operation` decides about a word that follows a line number directly.
statement split_fields(std::string_view line, bool (*is_operation)(const std::string& capitals));

} // namespace vp68k::assembly
