cmake_minimum_required(VERSION 3.25)
project(session CXX)
if(NOT TARGET vp68k::platform)
    find_package(vp68k REQUIRED)
endif()

add_executable(session_tour main.cpp)
target_link_libraries(session_tour PRIVATE vp68k::platform)
