#include "session_targets.hpp"

#include "fuzz_bench.hpp"
#include "targets.hpp"

#include "checkpoint/checkpoint_file.hpp"
#include "session_server.hpp"
#include "support/process.hpp"
#include "text.hpp"

#include <vp68k/platform/board_file.hpp>
#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/tools.hpp>

#include <boost/algorithm/string.hpp>
#include <boost/endian/conversion.hpp>
#include <nlohmann/json.hpp>

namespace vp68k::test {
namespace {

constexpr std::size_t largest_memory = 0x4000;

void measure_all(session& run) {
    attach_statistics(run, {.callgrind = scratch("callgrind")});
}

/// With small memories, so that most of the time goes into what can be wrong.
saved_state checkpoint_of(setting description, std::size_t seed) {
    for (setting& table : description.children)
        for (setting& entry : table.children)
            for (setting& key : entry.children)
                if (key.key == "size" && key.as_size() > largest_memory && entry.find("window") == nullptr &&
                    entry.find("reload") == nullptr)
                    key.text = std::to_string(largest_memory);
    fuzz_bench bench{description, seed == 0 ? std::vector{small_program()} : std::vector<image>{}};
    if (seed != 0)
        program_to_stir_chips(bench.target, seed);
    measure_all(bench.running);
    attach_save_at_end(bench.running, scratch("seed.checkpoint"));
    bench.run();
    return *checkpoint{scratch("seed.checkpoint")}.fields();
}

const std::vector<saved_state>& sound_checkpoints() {
    static const std::vector<saved_state> all = [] {
        std::vector<saved_state> made{checkpoint_of(small_board(), 0)};
        for (const std::string& text : board_seeds())
            made.push_back(checkpoint_of(parse_board(text, "board.toml"), made.size()));
        return made;
    }();
    return all;
}

void restore_and_run(saved_state fields, timing_mode mode) {
    if (std::ranges::any_of(fields.texts, [](const auto& each) { return each.second == "plugin"; }))
        return; // a plugin is code, and is meant to run
    fuzz_bench bench{checkpoint{"checkpoint", std::move(fields)}, mode};
    measure_all(bench.running);
    bench.run();
    std::ignore = bench.running.statistics();
}

/// The first byte chooses the checkpoint. Each change is two bytes for a field, one for how, and four for a value.
saved_state changed_by(std::string_view input) {
    const auto* bytes = reinterpret_cast<const unsigned char*>(input.data());
    saved_state fields = sound_checkpoints()[bytes[0] % sound_checkpoints().size()];
    std::vector<std::uint64_t*> numbers;
    for (auto& [path, value] : fields.numbers)
        if (!path.starts_with("description.") && path.find(".histogram.") == std::string::npos &&
            path.find("measurements.load./") != 0)
            numbers.push_back(&value);
    for (std::size_t at = 1; at + 7 <= input.size(); at += 7) {
        std::uint64_t& field = *numbers[boost::endian::load_big_u16(bytes + at) % numbers.size()];
        const std::uint64_t value = boost::endian::load_big_u32(bytes + at + 3);
        field = std::array{
            value % 4,     value % 0x100, value,        field + value,
            field - value, ~value,        value << 32U, field ^ std::uint64_t{1} << value % 64}[bytes[at + 2] % 8];
    }
    return fields;
}

std::string kind_of_field(const std::string& path) {
    std::vector<std::string> names;
    boost::split(names, path, boost::is_any_of("."));
    std::erase_if(names, [](const std::string& name) { return boost::all(name, boost::is_digit()); });
    return names.at(names.size() - 2) + '.' + names.back();
}

} // namespace

void feed_checkpoint(std::string_view input) {
    const timing_mode mode = std::hash<std::string_view>{}(input) % 2 == 0 ? timing_mode::at : timing_mode::lt;
    if (input.starts_with("vp68k"))
        restore_and_run(detail::decode_checkpoint(input, "checkpoint"), mode);
    else if (input.starts_with("archive"))
        restore_and_run(detail::decode_checkpoint(detail::pack_checkpoint(input.substr(7)), "checkpoint"), mode);
    else if (!input.empty())
        restore_and_run(changed_by(input), mode);
}

std::vector<std::string> checkpoint_seeds() {
    const std::string archive = detail::archive_of(sound_checkpoints().front());
    std::vector<std::string> seeds{detail::pack_checkpoint(archive), "archive" + archive};
    for (std::size_t index = 0; index < sound_checkpoints().size(); ++index) // each adds 0 to two fields
        seeds.push_back(static_cast<char>(index) + std::string{"\0\x40\3\0\0\0\0\1\x10\3\0\0\0\0", 14});
    return seeds;
}

std::set<std::string> kinds_of_field_refused_with(std::uint64_t value) {
    std::set<std::string> tried;
    std::set<std::string> refused;
    for (const saved_state& sound : sound_checkpoints()) {
        for (const auto& field : sound.numbers) {
            if (!field.first.starts_with("board.") || !tried.insert(kind_of_field(field.first)).second)
                continue;
            saved_state changed = sound;
            changed.numbers.at(field.first) = value;
            try {
                restore_and_run(std::move(changed), tried.size() % 2 == 0 ? timing_mode::at : timing_mode::lt);
            } catch (const input_error&) {
                refused.insert(kind_of_field(field.first));
            }
        }
    }
    return refused;
}

void feed_protocol(std::string_view input) {
    std::deque<std::string> lines;
    detail::for_each_line(input, [&](std::string_view line, unsigned) { lines.emplace_back(line); });
    detail::rpc_peer client;
    client.read_line = [&]() -> std::optional<std::string> {
        if (lines.empty())
            return std::nullopt;
        std::string line = std::move(lines.front());
        lines.pop_front();
        return line;
    };
    client.write_line = [](const std::string& line) {
        if (!detail::json::accept(line))
            std::abort();
    };

    const own_kernel kernel;
    std::optional<detail::session_server> server;
    board target{"board", small_board(), input.size() % 2 == 0 ? timing_mode::at : timing_mode::lt};
    std::optional<session> running;
    server.emplace(client, [&](const std::function<void(board&)>& attach_models) -> session& {
        attach_models(target);
        measure_all(running.emplace(target, std::vector{small_program()},
                                    options_for(target))); // it cannot be saved, to anywhere
        return *running;
    });
    client.serve();
}

std::vector<std::string> protocol_seeds() {
    return {
        R"({"id":1,"method":"open"}
{"id":2,"method":"tap","params":{"pins":"cpu.irq3"}}
{"id":3,"method":"add_pin_hook","params":{"pins":"pia_low.pa"}}
{"id":4,"method":"add_breakpoint","params":{"place":"tick","hook":true}}
{"id":5,"method":"run","params":{"within":"20us"}}
{"id":6,"method":"registers"}
{"id":1,"result":null}
{"id":7,"method":"remove","params":{"point":2}}
{"id":8,"method":"add_watchpoint","params":{"place":"ticks","size":4,"on":"access"}}
{"id":9,"method":"run_to","params":{"place":1024,"within":500}}
{"id":10,"method":"set_register","params":{"name":"pc","value":1026,"processor":"cpu"}}
{"id":11,"method":"step","params":{"count":3}}
{"id":12,"method":"write","params":{"place":"0xFEFF21","bytes":"01"}}
{"id":13,"method":"interrupt","params":{"level":3}}
{"id":14,"method":"inject_bus_error","params":{"place":"ticks+2"}}
{"method":"reset"}
{"id":15,"method":"run_to_output","params":{"bytes":"31","line":"console"}}
{"id":16,"method":"statistics"}
{"id":17,"method":"finish"}
{"id":18,"method":"read","params":{"place":0,"count":8}})",
        R"({"id":"a","method":"open","params":{"devices":[{"name":"d","base":8388608,"size":4,"irq":5,"wait":1,"stride":1}]}}
{"id":2,"method":"wake_device","params":{"device":"d","after":100}}
{"id":3,"method":"write","params":{"place":1024,"bytes":"4a7900800000"}}
{"id":4,"method":"run_until","params":{"time":300}}
{"id":5,"method":"request_interrupt","params":{"device":"d","asserted":true}}
{"id":1,"result":7}
{"id":6,"method":"read","params":{"place":8388608,"count":1}}
{"id":2,"error":{"code":4,"message":"no"}}
{"method":"pause"}
{"id":7,"method":"drive","params":{"pins":"timer.g1","levels":1}}
{"id":8,"method":"run_to_pin","params":{"pins":"timer.irq","levels":0}}
{"id":9,"method":"press","params":{"button":"abort"}}
{"id":10,"method":"type","params":{"bytes":"71"}}
{"id":11,"method":"chip","params":{"name":"timer"}}
{"id":14,"method":"write_fp","params":{"number":1,"bytes":"3fff00008000000000000000"}}
{"id":12,"method":"set_mode","params":{"mode":"at"}}
{"id":13,"method":"take_output"})"};
}

} // namespace vp68k::test
