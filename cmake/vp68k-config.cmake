include(${CMAKE_CURRENT_LIST_DIR}/LinkedDependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/vp68k-targets.cmake)
