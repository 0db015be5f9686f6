find_file(HASHRACE_CHART_JS chart.min.js REQUIRED
  PATHS /usr/share/javascript/chart.js /usr/local/share/javascript/chart.js
  DOC "Chart.js 3, as one minified file (Debian: libjs-chart.js)")
file(GLOB assets CONFIGURE_DEPENDS *.html *.css *.js)

add_library(hashrace_report STATIC page_data.cpp report.cpp)
target_link_libraries(hashrace_report PUBLIC hashrace_output)
hashrace_embed(hashrace_report report_assets ${CMAKE_CURRENT_SOURCE_DIR} ${assets} ${HASHRACE_CHART_JS})
