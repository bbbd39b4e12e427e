#include "source_files.hpp"

#include "files.hpp"
#include "paths.hpp"
#include "text.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {

namespace fs = std::filesystem;

source_files::source_files(const std::string& path, std::string_view saved, const assembly_options& options)
    : options_{options}, files_{{path, detail::plain_text(saved)}}, bytes_read_{saved.size()} {}

std::vector<std::string> source_files::paths() const {
    std::vector<std::string> all;
    std::ranges::transform(files_, std::back_inserter(all), &file::path);
    return all;
}

std::string source_files::locate(const std::string& name, std::uint32_t from, const char* at) const {
    const fs::path home = fs::path{files_.front().path}.parent_path();
    std::vector<fs::path> folders{fs::path{files_[from].path}.parent_path(), home};
    folders.insert(folders.end(), options_.include_folders.begin(), options_.include_folders.end());
    folders.emplace_back();
    // A path on a drive of the author's machine leads nowhere here, but its file may have come along.
    const bool has_drive = name.size() > 2 && name[1] == ':';
    const std::string wanted = has_drive ? name.substr(name.find_last_of(":/\\") + 1) : name;
    for (const fs::path& folder : folders) {
        const fs::path path = detail::resolve_as_on_windows(folder, wanted);
        if (std::error_code ignored; !fs::is_regular_file(path, ignored))
            continue;
        if (!options_.includes_any_file && std::none_of(folders.begin() + 1, folders.end(), [&](const fs::path& each) {
                return detail::lies_within(path, each);
            }))
            throw source_error{at, fmt::format("{} lies outside the source's folder and the working folder; allow its "
                                               "folder with -I",
                                               in_quotes(name))};
        return path;
    }
    throw source_error{
        at, fmt::format("there is no file {}; put it beside the source, or name its folder with -I", in_quotes(name))};
}

std::uint32_t source_files::include(scanner& operands, std::uint32_t from, content kind) {
    const char* at = operands.at();
    const std::string name = operands.is_at_string() ? operands.take_string() : std::string{operands.take_field()};
    if (name.empty())
        operands.refuse_for_want_of("the name of a file");
    if (const auto known = by_request_.find({name, from, kind}); known != by_request_.end())
        return known->second;
    const std::string path = fs::path{locate(name, from, at)}.lexically_normal();
    if (!by_path_.contains({path, kind})) {
        try {
            std::string saved = detail::read_file(path, source_size_limit);
            bytes_read_ += saved.size();
            if (bytes_read_ > source_size_limit)
                throw source_error{
                    at, fmt::format("the files come to more than {} MiB; include less", source_size_limit >> 20U)};
            files_.push_back({path, kind == content::text ? detail::plain_text(saved) : std::move(saved)});
        } catch (const input_error& error) {
            throw source_error{at, error.what()};
        }
        by_path_[{path, kind}] = static_cast<std::uint32_t>(files_.size() - 1);
    }
    return by_request_[{name, from, kind}] = by_path_.at({path, kind});
}

} // namespace vp68k::assembly
