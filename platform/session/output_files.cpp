#include "output_files.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace vp68k::detail {

output_files::output_files(std::vector<std::string> inputs) : taken_{std::move(inputs)} {
    taken_.insert(taken_.end(), {"/proc/self/fd/0", "/proc/self/fd/1", "/proc/self/fd/2"});
}

void output_files::claim(const std::string& path, std::string_view option, output_content content) {
    for (const std::string& other : taken_)
        if (is_same_file(path, other))
            throw input_error{
                path, fmt::format("{} would overwrite a file that the run needs; give it another name", option)};
    if (const std::string_view kind = is_stream(path) ? "" : input_kind(path, content); !kind.empty())
        throw input_error{path, fmt::format("{} would overwrite what looks like {}; give it another name, or remove "
                                            "that file first",
                                            option, kind)};
    taken_.push_back(path);
    written_.push_back(path);
}

void output_files::claim_checkpoint(const std::string& path, std::string_view option) {
    if (std::ranges::any_of(checkpoints_, [&](const std::string& other) { return is_same_file(path, other); }))
        return;
    claim(path, option, output_content::checkpoint);
    if (!is_stream(path))
        std::ignore = output_file{path}; // which fails now if it would later
    checkpoints_.push_back(path);
}

output_file* output_files::open(const std::optional<std::string>& path, std::string_view option,
                                output_content content) {
    using enum output_content;
    using enum output_file::progress;
    if (!path)
        return nullptr;
    claim(*path, option, content);
    return &files_.emplace_back(*path, content == recording || content == any_bytes ? shown : hidden);
}

void output_files::protect(const std::string& path, std::string_view option, output_content content) {
    if (std::ranges::any_of(written_, [&](const std::string& other) { return is_same_file(path, other); }))
        throw input_error{path,
                          fmt::format("{} needs a file that the run would overwrite; give that another name", option)};
    taken_.push_back(path);
    if (content == output_content::checkpoint)
        checkpoints_.push_back(path);
}

void output_files::begin() {
    std::ranges::for_each(files_, &output_file::keep_side_file);
}

void output_files::commit() {
    std::exception_ptr first_failure;
    for (output_file& each : files_) {
        try {
            each.commit();
        } catch (const input_error&) {
            first_failure = first_failure ? first_failure : std::current_exception();
        }
    }
    if (first_failure)
        std::rethrow_exception(first_failure);
}

bool output_files::wants_end() const {
    return std::any_of(files_.begin(), files_.end(), std::mem_fn(&output_file::has_failed));
}

} // namespace vp68k::detail
