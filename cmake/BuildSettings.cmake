include(GNUInstallDirs)
set(VP68K_DATA_DIR ${CMAKE_INSTALL_DATADIR}/vp68k)

if(PROJECT_IS_TOP_LEVEL)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
    endif()
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
    find_program(VP68K_CCACHE ccache)
    if(VP68K_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
        set(CMAKE_CXX_COMPILER_LAUNCHER ${VP68K_CCACHE})
    endif()
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# -O3 takes longer to build, and the simulator gains nothing from it.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

if(VP68K_SANITISE OR VP68K_TESTS) # so that the linter knows how it is compiled
    add_library(vp68k_kernel_memory OBJECT EXCLUDE_FROM_ALL tests/support/kernel_memory.cpp)
endif()
if(VP68K_SANITISE)
    set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS")
    add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
    target_compile_options(vp68k_kernel_memory PRIVATE -fno-sanitize=all)
    link_libraries($<BUILD_INTERFACE:$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:vp68k_kernel_memory>>)
endif()

# GCC would spend a tenth of its time collecting its own garbage, to save a fifth of its memory.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)

add_library(vp68k_warnings INTERFACE)
target_compile_options(vp68k_warnings INTERFACE
    -Wall -Wextra -Wpedantic -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor -Woverloaded-virtual
    $<$<BOOL:${VP68K_WERROR}>:-Werror>)

# SystemC's headers are half the time of most files. ccache cannot keep what is built with this.
function(vp68k_precompile target)
    if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
        target_precompile_headers(${target} PRIVATE <tlm> <fmt/format.h> <deque> <filesystem> <functional> ${ARGN})
    endif()
endfunction()

# Compiles and lints the targets' files several at a time, which takes under half as long. Their private names must differ.
function(vp68k_unite)
    if(VP68K_UNITY)
        foreach(target IN LISTS ARGN)
            set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 19)
            target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
        endforeach()
    endif()
endfunction()

# Of a united target: the sources whose paths match are compiled alone.
function(vp68k_keep_apart target pattern)
    get_target_property(apart ${target} SOURCES)
    list(FILTER apart INCLUDE REGEX ${pattern})
    set_source_files_properties(${apart} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# For code that does not run while the board does. It builds in three quarters of the time.
set(VP68K_OPTIMISE_LESS $<$<CONFIG:Release>:-O1>)

# Defines vp68k::<name> from the sources given, with the folder's include/ as its public headers.
function(vp68k_library name)
    add_library(vp68k_${name} STATIC ${ARGN})
    add_library(vp68k::${name} ALIAS vp68k_${name})
    set_target_properties(vp68k_${name} PROPERTIES EXPORT_NAME ${name})
    target_include_directories(vp68k_${name} PUBLIC
        $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_include_directories(vp68k_${name} PRIVATE src)
    target_compile_features(vp68k_${name} PUBLIC cxx_std_20)
    target_link_libraries(vp68k_${name} PRIVATE $<BUILD_INTERFACE:vp68k_warnings>)
endfunction()
