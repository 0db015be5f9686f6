hashrace_test(input
  SOURCES
    diagnostics_test.cpp
    graph_file_test.cpp
    miner_table_test.cpp
    quantity_test.cpp
    series_test.cpp
    text_test.cpp
    yaml_test.cpp
  LIBRARIES hashrace_input fmt::fmt rapidcheck ${UTF8PROC_LIBRARY})
