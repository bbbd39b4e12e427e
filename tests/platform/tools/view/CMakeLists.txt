foreach(name IN ITEMS server methods page)
    add_test(NAME view/${name} COMMAND pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
    set_tests_properties(view/${name} PROPERTIES TIMEOUT 300 ENVIRONMENT
        "PYTHONDONTWRITEBYTECODE=1;VP68K_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
