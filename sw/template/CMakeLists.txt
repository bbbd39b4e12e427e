cmake_minimum_required(VERSION 3.21)
project(firmware C)
include(Vp68kSdk)
enable_testing()

vp68k_add_firmware(firmware main.c)
target_compile_options(firmware PRIVATE -Og -Wall -Wextra)
vp68k_add_test(firmware firmware.script)
