add_library(hashrace_core STATIC
  contrast.cpp header.cpp random.cpp scan.cpp scan_lanes.cpp scan_sha_ni.cpp sha256.cpp statistics.cpp target.cpp)
target_link_libraries(hashrace_core PUBLIC Boost::headers PRIVATE OpenSSL::Crypto)
