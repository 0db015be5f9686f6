add_subdirectory(market)
