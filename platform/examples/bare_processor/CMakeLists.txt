cmake_minimum_required(VERSION 3.25)
project(bare_processor CXX)
if(NOT TARGET vp68k::platform)
    find_package(vp68k REQUIRED)
endif()

add_executable(bare_processor main.cpp)
target_link_libraries(bare_processor PRIVATE vp68k::platform)
