add_executable(vp68k-bench main.cpp)
target_link_libraries(vp68k-bench PRIVATE vp68k_host_tools)
add_dependencies(vp68k-bench vp68k workloads)
