#pragma once

#include "commands.hpp"
#include "inputs.hpp"
#include "process_pool.hpp"

#include <vp68k/platform/image.hpp>

namespace vp68k::cli {

/// What each point of a sweep runs, fixed as the sweep begins. All of this throws input_error.
class sweep_plan {
public:
    explicit sweep_plan(const sweep_options& options);

    /// With no point yet.
    [[nodiscard]] detail::sweep_results empty_results();
    /// The files that the points read.
    [[nodiscard]] std::vector<std::string> input_paths() const;

    void start(std::size_t point, detail::process_pool& pool);
    [[nodiscard]] detail::point_result result_of(const detail::process_pool::finished& run);

private:
    struct command {
        std::vector<std::string> arguments;
        std::vector<std::string> paths; ///< of the files that the point gets from the pool
        std::vector<std::string_view> contents;
    };

    [[nodiscard]] std::vector<std::string> values_of(std::string_view key,
                                                     const std::vector<std::string>& otherwise) const;
    [[nodiscard]] std::vector<std::string> boards() const;
    [[nodiscard]] std::vector<std::string> firmware() const;
    [[nodiscard]] setting read_description(const std::string& board_name);
    void make_grid();
    void find_plugins(const std::string& board_name);
    void read_checkpoint(const std::string& path);
    std::string fingerprint();
    std::set<std::string> known_regions();
    command command_for(std::size_t point);
    /// Null unless the file is a source. That is assembled once, since a point would not find what it includes.
    const image* assembled(const std::string& argument, std::size_t point = 0);
    /// Whether the processor that gets that firmware is a 68020, for which a source has other bytes.
    bool is_for_68020(const image_source& source, std::size_t point);

    const sweep_options& options_;
    detail::sweep_grid grid_;
    detail::sweep_inputs inputs_;
    std::map<std::pair<std::string, bool>, std::optional<image>> assembled_;
    std::optional<checkpoint> restored_;
    std::map<std::string, std::string> disk_images_; ///< of that, by drive
    /// For each board, the libraries of its devices by their keys.
    std::map<std::string, std::map<std::string, std::string>> plugins_;
    /// The disk, the plugins, and board files that build on one another.
    std::vector<std::string> opened_by_points_;
};

} // namespace vp68k::cli
