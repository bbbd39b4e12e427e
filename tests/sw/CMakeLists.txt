vp68k_firmware(runtime_check.elf SOURCES runtime_check.c)
add_custom_target(test_firmware ALL DEPENDS runtime_check.elf)

vp68k_test_suite(sw "" programs_test.cpp)
add_dependencies(test_sw vp68k demo_firmware workloads test_firmware)
