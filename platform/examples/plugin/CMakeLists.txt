cmake_minimum_required(VERSION 3.25)
project(plugin CXX)
if(NOT TARGET vp68k::platform)
    find_package(vp68k REQUIRED)
endif()

add_library(random_numbers MODULE random_numbers.cpp)
target_link_libraries(random_numbers PRIVATE vp68k::plugin)
