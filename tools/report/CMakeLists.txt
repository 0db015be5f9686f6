find_file(HASHRACE_CHART_JS NAMES chart.min.js chart.umd.min.js chart.umd.js REQUIRED
  PATHS /usr/share/javascript/chart.js /usr/local/share/javascript/chart.js
  DOC "Chart.js 3 or 4, as one file (Debian: libjs-chart.js)")
# page.html asks for it by this name.
set(chart_js ${CMAKE_CURRENT_BINARY_DIR}/chart.min.js)
configure_file("${HASHRACE_CHART_JS}" ${chart_js} COPYONLY NO_SOURCE_PERMISSIONS)
file(GLOB assets CONFIGURE_DEPENDS *.html *.css *.js)

add_library(hashrace_report STATIC report.cpp)
target_link_libraries(hashrace_report PUBLIC hashrace_output)
hashrace_embed(hashrace_report report_assets ${CMAKE_CURRENT_SOURCE_DIR} ${assets} ${chart_js})
