#include <vp68k/platform/session.hpp>

#include "crashes/crash_watch.hpp"
#include "serial_link.hpp"

#include <vp68k/platform/loader.hpp>

namespace vp68k {

std::optional<int> exit_status_of(const board& target, const run_result& result) {
    switch (result.ending) {
    case run_ending::firmware_exit: return std::min<int>(target.exit_status().value_or(0), exit_status::largest);
    case run_ending::host_request:
    case run_ending::model_request: return std::nullopt;
    case run_ending::limit_reached: return exit_status::limit_reached;
    default: return exit_status::cannot_continue;
    }
}

int run_to_end(board& target, const std::vector<std::string>& firmware, const session_options& options) {
    std::vector<image> images;
    images.reserve(firmware.size());
    for (const std::string& argument : firmware)
        images.push_back(read_image(parse_image_source(argument)));
    load_images(target, images);

    detail::serial_link console{target, target.console_line(), {detail::console::nothing, detail::console::nothing}};
    console.line().type(options.console_input);
    if (options.console_output != nullptr)
        console.line().before_writing = [&](std::string_view bytes) { *options.console_output << bytes << std::flush; };
    const auto publish = [&](const detail::report& found) {
        console.line().flush();
        if (options.crash_reports != nullptr)
            *options.crash_reports << found.text();
    };
    detail::processor_views views;
    std::deque<detail::crash_watch> crashes;
    for (std::size_t index = 0; index < target.processors().size(); ++index)
        crashes.emplace_back(views.emplace_back(target, index, images), publish);

    supervisor host{sc_core::sc_gen_unique_name("supervisor"), target, {options.until}};
    host.add(console);
    const run_result result = host.run();
    console.finish();
    if (result.is_dead_end())
        publish(crashes.at(result.processor).explain(result.ending));
    return exit_status_of(target, result).value_or(exit_status::success);
}

} // namespace vp68k
