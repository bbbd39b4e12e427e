#include "plugin_loader.hpp"

#include "../host/files.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <dlfcn.h>

#include <filesystem>
#include <sstream>

namespace vp68k::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t size_limit = std::size_t{1} << 30U;

fs::path find_library(const setting& key) {
    std::vector<fs::path> folders{
        key.is_override() ? "" : fs::path{key.origin.substr(0, key.origin.rfind(':'))}.parent_path()};
    const char* listed = std::getenv("VP68K_PLUGIN_PATH");
    std::istringstream more{listed != nullptr ? listed : ""};
    for (std::string folder; std::getline(more, folder, ':');)
        folders.emplace_back(folder);
    for (const fs::path& folder : folders)
        if (std::error_code ignored; fs::is_regular_file(folder / key.value(), ignored))
            return fs::absolute(folder / key.value());
    key.refuse(fmt::format("there is no plugin {}; build it, or add its folder to VP68K_PLUGIN_PATH",
                           printable((folders.front() / key.value()).string())));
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

std::vector<model_type> load_plugin(const setting& key) {
    const fs::path library = find_library(key);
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
