#include "sweep_plan.hpp"

#include "checkpoint/checkpoint_file.hpp"
#include "checkpoint/saved_setup.hpp"
#include "media/disk_image.hpp"
#include "plugins/plugin_loader.hpp"
#include "points_file.hpp"
#include "script_runner.hpp"
#include "text.hpp"

#include <vp68k/platform/image.hpp>
#include <vp68k/platform/input_error.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <boost/crc.hpp>
#include <fmt/format.h>

#include <filesystem>

namespace vp68k::cli {
namespace {

using detail::process_pool;
using detail::sweep_grid;
using words = std::vector<std::string>;

constexpr std::string_view firmware_key = "firmware";
constexpr std::string_view board_key = "board";
constexpr std::string_view variable_prefix = "variables.";
/// The fingerprints of journal format 1 begin with the release that defined it.
constexpr std::string_view fingerprint_seed = "0.1.1";

bool is_built_in(const std::string& board_name) {
    return std::ranges::count(builtin_boards(), detail::lower_case(board_name), &builtin_board::name) != 0;
}

} // namespace

sweep_plan::sweep_plan(const sweep_options& options) : options_{options} {
    make_grid();
    if (options.restored_file)
        read_checkpoint(*options.restored_file);
    else if (firmware().empty())
        throw input_error{"sweep", "no firmware was given; name an ELF, S-record, Intel HEX or raw file"};
    if (options.disk) {
        opened_by_points_ = {*options.disk};
        if (const detail::disk_image disk{*options.disk, detail::disk_writes::discarded};
            disk.image_path() != *options.disk)
            opened_by_points_.push_back(disk.image_path());
    }
    for (const std::string& name : boards())
        find_plugins(name);
    for (const std::string& path : opened_by_points_)
        inputs_.watch(path);
}

void sweep_plan::make_grid() {
    if (const auto& path = options_.points_file)
        detail::add_points(grid_, inputs_.content_of(*path, detail::points_file_size_limit), *path);
    for (const std::string& argument : options_.in_step)
        grid_.add_axis(argument, "--in-step", &argument != &options_.in_step.front());
    for (const std::string& argument : options_.varied)
        grid_.add_axis(argument);
    if (const auto& sought = options_.least ? options_.least : options_.greatest)
        grid_.add_search(*sought, options_.least ? sweep_grid::search::least : sweep_grid::search::greatest);
    else if (options_.bisect)
        throw input_error{"--bisect", "nothing is sought; add --least or --greatest"};
    if (grid_.sought != sweep_grid::search::none && options_.shard)
        throw input_error{"--shard", "a search chooses each point by the last; run it whole"};
    grid_.bisects = options_.bisect;
    grid_.add_phases(options_.phases);
    if (grid_.axes.empty())
        throw input_error{"sweep", "nothing is varied; add --vary, as in --vary device.rom.wait=0..4"};
}

void sweep_plan::read_checkpoint(const std::string& path) {
    if (!options_.files.empty() || options_.board.given_name)
        throw input_error{"--restore", "the checkpoint has the board and the firmware; leave those out"};
    restored_.emplace(path, detail::decode_checkpoint(inputs_.content_of(path, detail::checkpoint_size_limit), path));
    for (const sweep_grid::axis& axis : grid_.axes)
        for (const std::string& key : axis.keys())
            if (!key.starts_with(variable_prefix))
                detail::check_can_change_at_restore(detail::lower_case(key), "--vary " + key);
    if (!options_.disk)
        disk_images_ = detail::disk_images_of(*restored_);
    for (const auto& [drive, image] : disk_images_)
        opened_by_points_.push_back(image);
}

words sweep_plan::values_of(std::string_view key, const words& otherwise) const {
    const auto axis = std::ranges::find(grid_.axes, key, &sweep_grid::axis::key);
    return axis == grid_.axes.end() ? otherwise : axis->values;
}

words sweep_plan::boards() const {
    return values_of(board_key, {options_.board.name()});
}

words sweep_plan::firmware() const {
    words all = values_of(firmware_key, {});
    all.insert(all.end(), options_.files.begin(), options_.files.end());
    return all;
}

setting sweep_plan::read_description(const std::string& board_name) {
    if (restored_)
        return restored_->description();
    std::error_code ignored;
    return is_built_in(board_name) || !std::filesystem::exists(board_name, ignored)
               ? read_board(board_name)
               : parse_board(inputs_.content_of(board_name, board_file_size_limit), board_name);
}

/// It also reports a mistake in the board once, and not at each point.
void sweep_plan::find_plugins(const std::string& board_name) {
    setting description = read_description(board_name);
    if (!description.bases.empty()) { // a copy of it would not find them
        opened_by_points_.push_back(board_name);
        opened_by_points_.insert(opened_by_points_.end(), description.bases.begin(), description.bases.end());
    }
    for (const std::string& assignment : options_.board.overrides)
        override_setting(description, assignment);
    const auto add_libraries = [&] {
        for (const auto& [key, library] : plugins_[board_name] = detail::find_plugins(description))
            if (std::ranges::count(opened_by_points_, library) == 0)
                opened_by_points_.push_back(library);
    };
    // A varied plugin takes the place of the board's, and each point names its own.
    std::vector<std::pair<std::string, const words*>> varied;
    for (const sweep_grid::axis& axis : grid_.axes)
        for (const std::string& key : axis.keys())
            if (key.ends_with(".plugin"))
                varied.emplace_back(key, &axis.values);
    for (const auto& [key, values] : varied)
        override_setting(description, key + "=" + values->front());
    add_libraries();
    for (const auto& [key, values] : varied) {
        for (const std::string& value : *values) {
            override_setting(description, fmt::format("{}={}", key, value));
            add_libraries();
        }
    }
}

words sweep_plan::input_paths() const {
    words paths = opened_by_points_;
    for (const std::string& argument : firmware())
        paths.push_back(parse_image_source(argument).path);
    std::ranges::remove_copy_if(boards(), std::back_inserter(paths), is_built_in);
    for (const auto& path : {options_.script_file, options_.input_file, options_.restored_file, options_.points_file})
        if (path)
            paths.push_back(*path);
    return paths;
}

bool sweep_plan::is_for_68020(const image_source& source, std::size_t point) {
    std::string board_name = options_.board.name();
    words assignments = options_.board.overrides;
    const words values = grid_.values_at(point);
    for (std::size_t index = 0; index < values.size(); ++index) {
        board_name = grid_.axes[index].key == board_key ? values[index] : board_name;
        for (const std::string& key : grid_.axes[index].keys())
            if (key.ends_with(".model") && !values[index].empty())
                assignments.push_back(key + "=" + values[index]);
    }
    setting description = read_description(board_name);
    for (const std::string& each : assignments)
        override_setting(description, each);
    const setting* first = description.find("cpu");
    const setting* named = first != nullptr ? first->find(source.target) : nullptr;
    const setting* model =
        first != nullptr ? (named != nullptr && named->is_table ? named : first)->find("model") : nullptr;
    return model != nullptr && detail::trimmed(model->value()).ends_with("020");
}

const image* sweep_plan::assembled(const std::string& argument, std::size_t point) {
    const image_source source = parse_image_source(argument);
    const std::string& content = inputs_.content_of(source.path, firmware_file_size_limit);
    if (!is_assembly_source(source, content))
        return nullptr;
    const bool is_68020 = is_for_68020(source, point);
    std::optional<image>& found = assembled_[{argument, is_68020}];
    if (!found) {
        // A 68000 that lacks an instruction says so when it gets there.
        assembly_options assembly = options_.assembly;
        assembly.instructions = is_68020 ? instruction_set::m68020 : instruction_set::m68010;
        found = parse_image(source, content, assembly);
    }
    return &*found;
}

/// Of what files hold, not of where they are, so that shards can run in different folders.
std::string sweep_plan::fingerprint() {
    boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> sum;
    const auto add = [&](const std::string& text) { sum.process_bytes(text.c_str(), text.size() + 1); };
    add(fmt::format("{} {} {} {}", fingerprint_seed, options_.until.value_or(""), options_.profile,
                    options_.input_file.has_value()));
    for (const std::string& name : boards())
        add(std::filesystem::path{name}.filename());
    for (const std::string& argument : firmware())
        add(argument.substr(parse_image_source(argument).path.size()));
    for (const std::string& argument : firmware())
        add(inputs_.content_of(parse_image_source(argument).path, firmware_file_size_limit));
    for (const std::string& argument : firmware())
        if (const image* program = assembled(argument))
            for (const std::string& path : program->included_files)
                add(inputs_.content_of(path, firmware_file_size_limit));
    for (const std::string& name : boards())
        if (!is_built_in(name))
            add(inputs_.content_of(name, board_file_size_limit));
    if (options_.script_file)
        add(inputs_.content_of(*options_.script_file, detail::script_runner::size_limit));
    if (options_.input_file)
        add(inputs_.content_of(*options_.input_file, firmware_file_size_limit));
    if (options_.restored_file)
        add(inputs_.content_of(*options_.restored_file, detail::checkpoint_size_limit));
    for (const std::string& path : opened_by_points_)
        add(detail::summary_of_file(path));
    std::ranges::for_each(options_.board.overrides, add);
    for (const sweep_grid::axis& each : grid_.axes) {
        add(each.key);
        if (each.key != firmware_key && each.key != board_key)
            std::ranges::for_each(each.values, add);
        if (each.is_in_step)
            add("in step");
    }
    if (grid_.phases > 1 || grid_.sought != sweep_grid::search::none)
        add(fmt::format("{} {} {}", grid_.phases, static_cast<int>(grid_.sought), grid_.bisects));
    std::ranges::for_each(options_.questions.variables(), add);
    if (const assembly_options& own = options_.assembly;
        own.dialect != assembly_options{}.dialect || own.as_written || !own.definitions.empty())
        add(fmt::format("{} {} {}", static_cast<int>(own.dialect), own.as_written, fmt::join(own.definitions, " ")));
    return fmt::format("{:016x}", sum.checksum());
}

/// A region that no point runs is told from a misspelt one by its name being in the firmware.
std::set<std::string> sweep_plan::known_regions() {
    const std::map<std::string, std::string> asked = options_.questions.regions();
    std::set<std::string> known;
    if (restored_)
        for (const auto& [path, name] : asked)
            for (const auto& [field, text] : restored_->fields()->texts)
                if (text.find(name + '\0') != std::string::npos)
                    known.insert(path);
    for (const std::string& argument : asked.empty() ? words{} : firmware()) {
        const image_source source = parse_image_source(argument);
        const image* program = assembled(argument);
        const image file = program != nullptr
                               ? *program
                               : parse_image(source, inputs_.content_of(source.path, firmware_file_size_limit));
        for (const auto& [path, name] : asked)
            if (std::string_view{reinterpret_cast<const char*>(file.content.data()), file.content.size()}.find(
                    name + '\0') != std::string_view::npos)
                known.insert(path);
    }
    return known;
}

detail::sweep_results sweep_plan::empty_results() {
    words names = options_.restored_file ? words{*options_.restored_file} : firmware();
    for (std::string& each : names)
        each = std::filesystem::path{each}.filename();
    return {fingerprint(), fmt::format("Sweep of {}", fmt::join(names, ", ")), grid_, {}, known_regions()};
}

sweep_plan::command sweep_plan::command_for(std::size_t point) {
    command made{{"run", "--mode", options_.mode, "--translate", options_.translate, "--discard-writes", "--stats",
                  process_pool::result_path},
                 {},
                 {}};
    const auto add = [&](const char* option, const std::optional<std::string>& value) {
        if (value)
            made.arguments.push_back(fmt::format("{}={}", option, *value));
    };
    const auto copy_of = [&](const std::string& path) {
        made.paths.push_back(path);
        made.contents.emplace_back(inputs_.content_of(path, firmware_file_size_limit));
        return process_pool::path_of_file(made.paths.size() - 1);
    };
    std::string board_name = options_.board.name();
    words files = options_.files;
    words varied;
    const words values = grid_.values_at(point);
    for (std::size_t index = 0; index < values.size(); ++index) {
        if (grid_.axes[index].key == firmware_key)
            files.push_back(values[index]);
        else if (grid_.axes[index].key == board_key)
            board_name = values[index];
        else if (!values[index].empty())
            for (const std::string& key : grid_.axes[index].keys())
                varied.push_back(key + "=" + values[index]);
    }

    add("--until", options_.until);
    add("--disk", options_.disk);
    if (options_.script_file)
        add("--script", copy_of(*options_.script_file));
    if (options_.profile)
        made.arguments.emplace_back("--profile");
    if (options_.restored_file)
        add("--restore", copy_of(*options_.restored_file));
    else
        add("--board", is_built_in(board_name) || std::ranges::count(opened_by_points_, board_name) != 0
                           ? board_name
                           : copy_of(board_name));
    for (const auto& [drive, image] : disk_images_)
        add("--disk", fmt::format("{}={}", drive, image));
    for (const std::string& each : options_.board.overrides)
        add("--set", each);
    for (const auto& [key, library] : plugins_.at(board_name))
        add("--set", fmt::format("{}={}", key, library));
    for (const std::string& each : varied)
        each.starts_with(variable_prefix) ? add("--variable", each.substr(variable_prefix.size())) : add("--set", each);
    for (const std::string& each : options_.questions.variables())
        add("--variable", each);
    made.arguments.emplace_back("--");
    for (const std::string& argument : files) {
        const std::string path = parse_image_source(argument).path;
        made.arguments.push_back(copy_of(path) + argument.substr(path.size()));
        if (const image* program = assembled(argument, point))
            made.contents.back() = program->elf_file;
    }
    return made;
}

void sweep_plan::start(std::size_t point, process_pool& pool) {
    command made = command_for(point);
    pool.start(point, made.arguments,
               options_.input_file ? inputs_.content_of(*options_.input_file, firmware_file_size_limit)
                                   : std::string_view{},
               made.contents);
}

detail::point_result sweep_plan::result_of(const process_pool::finished& run) {
    inputs_.check_watched();
    const words paths = command_for(run.job).paths;
    std::string errors = run.errors;
    for (std::size_t index = paths.size(); index-- != 0;) // the longer numbers first
        boost::algorithm::replace_all(errors, process_pool::path_of_file(index), printable(paths[index]));
    return detail::point_result::of_run(run.status, run.result, errors,
                                        {options_.until.has_value(), options_.script_file.has_value()});
}

} // namespace vp68k::cli
