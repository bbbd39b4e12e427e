#pragma once

#include "script_runner.hpp"

namespace vp68k::detail {

std::string junit_report(const std::string& suite, const std::vector<script_runner::test_result>& results);

} // namespace vp68k::detail
