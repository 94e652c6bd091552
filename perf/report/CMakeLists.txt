add_library(remo_report STATIC chart.c html.c json.c label.c report.c svg.c table.c)
target_link_libraries(remo_report PUBLIC remo_measure)
