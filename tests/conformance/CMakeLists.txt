find_package(Boost 1.74 REQUIRED COMPONENTS iostreams)

add_library(family_checks STATIC family_checks.cpp)
target_link_libraries(family_checks PRIVATE vp68k::cpu vp68k_warnings fmt::fmt)

add_executable(vp68k-conformance
    m68020_comparison.cpp
    main.cpp
    observation.cpp
    test_case.cpp
    benches/core_bench.cpp
    benches/m68020_bench.cpp
    benches/state_bench.cpp
    benches/tlm_bench.cpp
    benches/translator_bench.cpp
    formats/bus_trace_file.cpp
    formats/single_step_file.cpp
    formats/state_vector_file.cpp)
target_link_libraries(vp68k-conformance PRIVATE
    family_checks vp68k::cpu vp68k_warnings Boost::iostreams CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
target_include_directories(vp68k-conformance PRIVATE . ${PROJECT_SOURCE_DIR}/cpu/src)

vp68k_test_suite(conformance "" conformance_test.cpp)
target_compile_definitions(test_conformance PRIVATE VP68K_REFERENCE_DATA="${VP68K_REFERENCE_DATA}")
add_dependencies(test_conformance vp68k-conformance)
