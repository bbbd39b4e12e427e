cmake_minimum_required(VERSION 3.25)
project(own_target CXX)
if(NOT TARGET vp68k::platform)
    find_package(vp68k REQUIRED)
endif()

add_executable(own_target main.cpp)
target_link_libraries(own_target PRIVATE vp68k::platform)
