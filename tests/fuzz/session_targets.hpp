#pragma once

// The fuzzer's targets that make a session of their input.

#include <string>
#include <vector>

namespace vp68k::test {

/// Each of these is tried: the input as a file, as the fields in a sound file, and as changes to a sound checkpoint.
void feed_checkpoint(std::string_view input);
std::vector<std::string> checkpoint_seeds();

/// The input is what the client sends.
void feed_protocol(std::string_view input);
std::vector<std::string> protocol_seeds();

} // namespace vp68k::test
