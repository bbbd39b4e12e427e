set(public_libraries vp68k::cpu vp68k::peripherals)
set(private_libraries $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> fmt::fmt
    PkgConfig::libdw PkgConfig::libelf PkgConfig::libpcap PkgConfig::libzstd PkgConfig::mpfr tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})

vp68k_library(platform)
target_link_libraries(vp68k_platform PUBLIC ${public_libraries} PRIVATE ${private_libraries})
target_compile_definitions(vp68k_platform PUBLIC VP68K_RELEASE=${PROJECT_VERSION})

# The library with the private headers of all its parts, for the command line and the tests.
add_library(vp68k_platform_internals INTERFACE)
target_link_libraries(vp68k_platform_internals INTERFACE vp68k::platform)

# They share one precompiled header, and so need the same macros and instrumentation.
function(vp68k_compile_as_platform target)
    target_link_libraries(${target} PRIVATE ${private_libraries} vp68k_warnings)
    if(target STREQUAL vp68k_part_host)
        vp68k_precompile(${target} <algorithm> <charconv> <random> <set> <unordered_map> <nlohmann/json.hpp>
            <vp68k/platform/board.hpp> <vp68k/platform/session.hpp> <vp68k/platform/supervisor.hpp>)
    elseif(NOT CMAKE_CXX_COMPILER_LAUNCHER)
        target_precompile_headers(${target} REUSE_FROM vp68k_part_host)
    endif()
    if(VP68K_SANITISE AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
        target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link) # the parsers are all here
    endif()
endfunction()

# A part of vp68k::platform. It finds the private headers of its own folder and of the parts that it USES, and no others.
function(vp68k_platform_part name)
    cmake_parse_arguments(part "" "" "USES;SOURCES" ${ARGN})
    set(target vp68k_part_${name})
    list(TRANSFORM part_USES PREPEND vp68k_part_)
    add_library(${target} OBJECT ${part_SOURCES})
    target_include_directories(${target} PUBLIC . PRIVATE ${PROJECT_SOURCE_DIR}/platform/include)
    target_compile_definitions(${target} PRIVATE VP68K_RELEASE=${PROJECT_VERSION})
    target_link_libraries(${target} PUBLIC ${part_USES} PRIVATE ${public_libraries})
    vp68k_unite(${target})
    if(name MATCHES "^(firmware|formats|gdb|library|rpc|script|sweep|view)$")
        target_compile_options(${target} PRIVATE ${VP68K_OPTIMISE_LESS})
    endif()
    vp68k_compile_as_platform(${target})
    target_sources(vp68k_platform PRIVATE $<TARGET_OBJECTS:${target}>)
    target_include_directories(vp68k_platform_internals INTERFACE .)
endfunction()

foreach(folder IN ITEMS host assembler firmware board session tools/check tools/gdb tools/trace tools/measure tools/formats
        tools/script tools/pages tools/sweep tools/rpc tools/view library cli)
    add_subdirectory(${folder})
endforeach()

# A plugin has our headers, and finds our code in the program that loads it.
target_link_options(vp68k_platform INTERFACE -rdynamic)
add_library(vp68k_plugin INTERFACE)
add_library(vp68k::plugin ALIAS vp68k_plugin)
set_target_properties(vp68k_plugin PROPERTIES EXPORT_NAME plugin)
target_include_directories(vp68k_plugin INTERFACE $<TARGET_PROPERTY:vp68k_platform,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(vp68k_plugin INTERFACE VP68K_RELEASE=${PROJECT_VERSION})
target_compile_features(vp68k_plugin INTERFACE cxx_std_20)
target_link_libraries(vp68k_plugin INTERFACE vp68k::systemc)
