foreach(name IN ITEMS board device process)
    add_test(NAME python/${name} COMMAND pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(python/${name} PROPERTIES TIMEOUT 300 ENVIRONMENT
        "PYTHONPATH=${PROJECT_BINARY_DIR}/${VP68K_DATA_DIR}/python;PYTHONDONTWRITEBYTECODE=1;VP68K_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
