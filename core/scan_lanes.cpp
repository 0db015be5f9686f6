#include "core/scan_lanes.hpp"

#ifdef __x86_64__
namespace hashrace::core::kernel {

[[gnu::target("avx2")]] std::uint64_t scan_avx2(const ScanJob& job, std::uint64_t first,
                                                std::uint64_t end) {
  return scan_lanes<Avx2Lanes>(job, first, end);
}

[[gnu::target("avx512f")]] std::uint64_t scan_avx512(const ScanJob& job, std::uint64_t first,
                                                     std::uint64_t end) {
  return scan_lanes<Avx512Lanes>(job, first, end);
}

}  // namespace hashrace::core::kernel
#endif
