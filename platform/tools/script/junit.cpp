#include "junit.hpp"

#include <vp68k/platform/input_error.hpp>

#include <boost/locale/encoding_utf.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <fmt/format.h>

#include <sstream>

namespace vp68k::detail {
namespace {

/// XML takes neither control characters nor bytes that are not UTF-8.
std::string as_xml_text(std::string_view text) {
    std::u32string characters = boost::locale::conv::utf_to_utf<char32_t>(printable(text));
    std::erase_if(characters, [](char32_t each) { return each == 0xFFFE || each == 0xFFFF; });
    return boost::locale::conv::utf_to_utf<char>(characters);
}

} // namespace

std::string junit_report(const std::string& suite, const std::vector<script_runner::test_result>& results) {
    boost::property_tree::ptree document;
    auto& tests = document.add_child("testsuites.testsuite", {});
    tests.put("<xmlattr>.name", as_xml_text(suite));
    tests.put("<xmlattr>.tests", results.size());
    tests.put("<xmlattr>.failures",
              std::ranges::count_if(results, [](const auto& each) { return !each.failure.empty(); }));
    tests.put("<xmlattr>.skipped", std::ranges::count_if(results, [](const auto& each) { return !each.has_run; }));
    for (const script_runner::test_result& each : results) {
        auto& test = tests.add_child("testcase", {});
        test.put("<xmlattr>.name", as_xml_text(each.name));
        test.put("<xmlattr>.classname", as_xml_text(suite));
        test.put("<xmlattr>.time", fmt::format("{:.6f}", each.seconds));
        if (!each.failure.empty())
            test.put("failure.<xmlattr>.message", as_xml_text(each.failure));
        else if (!each.has_run)
            test.put("skipped", "");
    }
    std::ostringstream text;
    boost::property_tree::write_xml(text, document,
                                    boost::property_tree::xml_writer_make_settings<std::string>(' ', 2));
    return text.str();
}

} // namespace vp68k::detail
