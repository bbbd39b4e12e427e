# For firmware projects: cmake --toolchain <this file>, and then include(Vp68kSdk).

set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR m68k)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR}/cmake)

# The user's own, or the one that ./dev toolchain has built, or else Debian's, which has no C library for a 68000.
set(vp68k_cache $ENV{HOME}/.cache)
if(DEFINED ENV{XDG_CACHE_HOME})
    set(vp68k_cache $ENV{XDG_CACHE_HOME})
endif()
if(EXISTS ${vp68k_cache}/vp68k/m68k-elf/complete)
    set(vp68k_own_toolchain ${vp68k_cache}/vp68k/m68k-elf/bin)
endif()
find_program(CMAKE_C_COMPILER NAMES m68k-elf-gcc m68k-linux-gnu-gcc PATHS ${vp68k_own_toolchain} REQUIRED)
set(CMAKE_ASM_COMPILER ${CMAKE_C_COMPILER})
