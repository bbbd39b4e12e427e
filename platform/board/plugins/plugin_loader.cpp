#include "plugin_loader.hpp"

#include "files.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <dlfcn.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <sstream>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t size_limit = std::size_t{1} << 30U;

constexpr const char* path_variable = "VP68K_PLUGIN_PATH";

std::vector<fs::path> named_folders() {
    const char* listed = std::getenv(path_variable);
    std::istringstream list{listed != nullptr ? listed : ""};
    std::vector<fs::path> folders;
    for (std::string folder; std::getline(list, folder, ':');)
        if (!folder.empty()) // as from VP68K_PLUGIN_PATH=$VP68K_PLUGIN_PATH:mine, which does not mean "here"
            folders.emplace_back(folder);
    return folders;
}

/// Before it is loaded, since the constructors of one that does not fit could crash.
void check_version(const setting& key, const fs::path& library) {
    const std::string content = read_file(library, size_limit);
    const std::size_t mark =
        content.starts_with("\177ELF") ? content.find(VP68K_PLUGIN_MARK "vp68k") : std::string::npos;
    if (mark == std::string::npos)
        key.refuse(
            fmt::format("{} is not a plugin; build a shared library that has VP68K_PLUGIN(...)", library.string()));
    const std::string_view version = content.c_str() + mark + std::string_view{VP68K_PLUGIN_MARK}.size();
    if (version != VP68K_PLUGIN_VERSION)
        key.refuse(fmt::format("{} was built for {}, and this is {}; build it again", library.string(),
                               version.substr(0, 64), VP68K_PLUGIN_VERSION));
}

} // namespace

void add_plugin_folders(const std::vector<std::string>& folders) {
    for (const std::string& each : folders)
        if (std::error_code ignored; each.find(':') != std::string::npos || !fs::is_directory(each, ignored))
            throw input_error{"--plugin-path " + each, "this is no folder, or has a colon; give one folder at a time"};
    const char* listed = std::getenv(path_variable);
    ::setenv(path_variable, fmt::format("{}:{}", fmt::join(folders, ":"), listed != nullptr ? listed : "").c_str(), 1);
}

/// People pass board files around as data, so one cannot say by itself what code is to run. An override is the user's.
std::string find_plugin(const setting& key) {
    const fs::path name = key.value();
    const fs::path beside =
        (key.is_override() ? "" : fs::path{key.origin.substr(0, key.origin.rfind(':'))}.parent_path()) / name;
    const std::vector<fs::path> folders = named_folders();
    std::vector<fs::path> candidates{beside};
    for (const fs::path& folder : folders)
        candidates.push_back(folder / name);

    const bool stays_inside = name.is_relative() && std::ranges::count(name, "..") == 0;
    std::optional<fs::path> forbidden;
    for (const fs::path& each : candidates) {
        std::error_code ignored;
        if (!fs::is_regular_file(each, ignored))
            continue;
        const fs::path library = fs::absolute(each);
        if (key.is_override() || (stays_inside && &each != &candidates.front()) ||
            std::ranges::any_of(folders, [&](const fs::path& folder) {
                return fs::equivalent(folder, library.parent_path(), ignored);
            }))
            return library;
        forbidden = forbidden.value_or(each);
    }
    if (forbidden)
        key.refuse(fmt::format("the plugin {} is code, and you have not named its folder; if you trust it, give "
                               "--plugin-path {}, or add that folder to VP68K_PLUGIN_PATH",
                               forbidden->string(),
                               forbidden->has_parent_path() ? forbidden->parent_path().string() : "."));
    key.refuse(fmt::format("there is no plugin {}; build it, and name its folder in --plugin-path or VP68K_PLUGIN_PATH",
                           beside.string()));
}

std::map<std::string, std::string> find_plugins(const setting& board) {
    std::map<std::string, std::string> found;
    if (const setting* devices = board.find("device"))
        for (const setting& each : devices->entries())
            if (const setting* key = each.find("plugin"))
                found[key->path] = find_plugin(*key);
    return found;
}

std::vector<model_type> load_plugin(const setting& key) {
    const fs::path library = find_plugin(key);
    check_version(key, library);
    void* loaded = ::dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
    void* entry = loaded != nullptr ? ::dlsym(loaded, "vp68k_plugin_types") : nullptr;
    if (entry == nullptr)
        key.refuse(fmt::format("the plugin cannot be loaded ({}); link it with all that it needs", ::dlerror()));
    std::vector<model_type> types;
    reinterpret_cast<void (*)(std::vector<model_type>&)>(entry)(types);
    return types;
}

} // namespace vp68k::detail
