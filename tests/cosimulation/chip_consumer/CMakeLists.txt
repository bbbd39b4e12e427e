cmake_minimum_required(VERSION 3.25)
project(chip_consumer CXX)

include(FetchContent)
FetchContent_Declare(vp68k GIT_REPOSITORY ${VP68K_URL} GIT_TAG main)
FetchContent_MakeAvailable(vp68k)

add_executable(chip_consumer main.cpp)
target_link_libraries(chip_consumer PRIVATE vp68k::peripherals)
