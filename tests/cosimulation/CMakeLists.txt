vp68k_test_suite(cosimulation random_boards
    accellera_test.cpp foreign_memory_test.cpp library_test.cpp line_test.cpp package_test.cpp pin_test.cpp
    plugin_test.cpp session_test.cpp stepping_test.cpp)
add_library(test_plugin MODULE test_plugin.cpp)
target_include_directories(test_plugin PRIVATE ..)
target_link_libraries(test_plugin PRIVATE vp68k::plugin vp68k_warnings)
add_dependencies(test_cosimulation vp68k demo_firmware examples test_plugin)
target_compile_definitions(test_cosimulation PRIVATE VP68K_SYSTEMC_OPTION="-DSystemCLanguage_DIR=${SystemCLanguage_DIR}")

# So that the linter knows how it is compiled.
add_executable(chip_consumer EXCLUDE_FROM_ALL chip_consumer/main.cpp)
target_link_libraries(chip_consumer PRIVATE vp68k::peripherals)

find_path(VP68K_TLM_EXAMPLES common/src/at_target_4_phase.cpp PATHS /usr/share/doc/libsystemc/examples/tlm
    DOC "examples/tlm of Accellera's SystemC; the tests that need it skip without it")
if(VP68K_TLM_EXAMPLES)
    set(models at_initiator_annotated at_initiator_explicit at_target_1_phase at_target_2_phase at_target_4_phase
        dmi_memory lt_dmi_initiator lt_dmi_target lt_initiator lt_synch_target lt_target lt_td_initiator memory report
        select_initiator traffic_generator)
    list(TRANSFORM models REPLACE ".+" "${VP68K_TLM_EXAMPLES}/common/src/\\0.cpp")
    add_library(accellera_examples STATIC ${models})
    target_include_directories(accellera_examples SYSTEM PUBLIC ${VP68K_TLM_EXAMPLES}/common/include)
    target_compile_options(accellera_examples PRIVATE -O0 -w)
    target_compile_definitions(accellera_examples INTERFACE VP68K_HAS_ACCELLERA_EXAMPLES)
    target_link_libraries(accellera_examples PUBLIC vp68k::systemc)
    target_precompile_headers(accellera_examples PRIVATE <tlm.h>)
    target_link_libraries(test_cosimulation PRIVATE accellera_examples)
endif()
