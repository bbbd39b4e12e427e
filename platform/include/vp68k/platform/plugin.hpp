#pragma once

// What a shared library needs so that board files can name its models.

#include <vp68k/peripherals/device_type.hpp>
#include <vp68k/platform/setting.hpp>

namespace vp68k {

struct model_context : device_context {
    const setting& keys; ///< its table in the board file, for keys that have no type
};

using model_type = basic_model_type<model_context>;

} // namespace vp68k

#define VP68K_TEXT_OF(token) #token
#define VP68K_NUMBER_OF(macro) VP68K_TEXT_OF(macro)

/// The interfaces are C++, so a plugin has to be built with the very release that loads it.
#define VP68K_PLUGIN_MARK "vp68k-plugin-for:"
#define VP68K_PLUGIN_VERSION                                                                                           \
    "vp68k " VP68K_NUMBER_OF(VP68K_RELEASE) " with SystemC " VP68K_NUMBER_OF(SC_VERSION_MAJOR) "." VP68K_NUMBER_OF(    \
        SC_VERSION_MINOR) "." VP68K_NUMBER_OF(SC_VERSION_PATCH)

/// Once in the library, with its model_types: `VP68K_PLUGIN({"counter", make_counter, {"step"}})`.
#define VP68K_PLUGIN(...)                                                                                              \
    extern "C" [[gnu::visibility("default")]] const char vp68k_plugin_version[] =                                      \
        VP68K_PLUGIN_MARK VP68K_PLUGIN_VERSION;                                                                        \
    extern "C" [[gnu::visibility("default")]] void vp68k_plugin_types(std::vector<vp68k::model_type>& types) {         \
        types = std::initializer_list<vp68k::model_type>{__VA_ARGS__};                                                 \
    }
