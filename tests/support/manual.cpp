#include "tools.hpp"

#include <fmt/format.h>

#include <fstream>
#include <regex>

namespace vp68k::test {

void follow_manual(const std::string& page, const std::string& setting, std::size_t fewest_checks) {
    std::string script =
        fmt::format("set -e; exec 2>&1; export PATH=\"{}:$PATH\"; cd '{}'; {}\n", built("bin"), scratch(""), setting);
    std::vector<std::string> expected;
    std::string fence;
    for (const std::string& line : lines_of(page)) {
        if (line.starts_with("```")) {
            fence = line.substr(3);
            if (fence == "sh") {
                expected.push_back(fmt::format("[block {}]", expected.size()));
                script += fmt::format("echo '{}'\n", expected.back());
            }
        } else if (const std::size_t blank = fence.find(' '); blank != std::string::npos) {
            std::ofstream{scratch(fence.substr(blank + 1)), std::ios::app} << line << '\n';
        } else if (fence == "sh") {
            script += line + "\n";
        } else if (fence == "text") {
            const std::regex gap{R"(\s*\.\.\.\s*)"};
            std::copy(std::sregex_token_iterator{line.begin(), line.end(), gap, -1}, {}, std::back_inserter(expected));
        }
    }
    const finished_process result = run({"bash", "-c", script});
    BOOST_TEST_MESSAGE(result.output);
    BOOST_TEST(result.status == 0);
    BOOST_TEST(expected.size() > fewest_checks);
    BOOST_TEST(contains_in_order(result.output, expected));
}

} // namespace vp68k::test
