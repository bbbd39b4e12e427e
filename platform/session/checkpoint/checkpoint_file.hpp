#pragma once

// The fields of a checkpoint as a file. docs/checkpoints.md has the format.

#include <vp68k/interconnect/state_visitor.hpp>

namespace vp68k::detail {

/// Of the file, and of its fields once they are unpacked.
inline constexpr std::size_t checkpoint_size_limit = std::size_t{1} << 30U;

// These throw input_error, for that path.
std::string encode_checkpoint(const saved_state& fields, const std::string& path);
saved_state decode_checkpoint(std::string_view content, const std::string& path);
[[noreturn]] void refuse_damaged_checkpoint(const std::string& path, std::string_view cause);
/// For a path that somebody else than the user may have chosen: nothing is there, or a checkpoint is.
void require_no_other_file(const std::string& path, std::string_view place);

// The two layers, for the fuzzer.
std::string pack_checkpoint(std::string_view archive);
std::string archive_of(const saved_state& fields);

} // namespace vp68k::detail
