cmake_minimum_required(VERSION 3.25)
project(glue_in_verilog CXX)
if(NOT TARGET vp68k::platform)
    find_package(vp68k REQUIRED)
endif()
find_package(verilator REQUIRED)

add_library(verilated_glue STATIC)
verilate(verilated_glue SYSTEMC SOURCES glue.v VERILATOR_ARGS -Wall)
target_link_libraries(verilated_glue PUBLIC vp68k::systemc)
set_target_properties(verilated_glue PROPERTIES SYSTEM ON)

add_executable(glue_in_verilog main.cpp)
target_link_libraries(glue_in_verilog PRIVATE vp68k::platform verilated_glue)
