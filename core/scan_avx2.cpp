// Eight nonces at a time, one in each lane of a 256-bit vector.
#include "core/scan_kernels.hpp"

#ifdef __x86_64__
#include <immintrin.h>

#include <algorithm>
#include <bit>

namespace hashrace::core::kernel {
namespace {

using Lanes = std::uint32_t __attribute__((vector_size(32)));

[[gnu::target("avx2"), gnu::always_inline]] inline Lanes swap_bytes(Lanes words) {
  const __m256i order = _mm256_set_epi64x(0x0c0d0e0f08090a0b, 0x0405060700010203,
                                          0x0c0d0e0f08090a0b, 0x0405060700010203);
  return reinterpret_cast<Lanes>(_mm256_shuffle_epi8(reinterpret_cast<__m256i>(words), order));
}

}  // namespace

[[gnu::target("avx2")]] std::uint64_t scan_avx2(const ScanJob& job, std::uint64_t first,
                                                std::uint64_t end) {
  constexpr Lanes zero{};
  for (std::uint64_t base = first; base < end; base += avx2_lanes) {
    const Lanes nonces = Lanes{0, 1, 2, 3, 4, 5, 6, 7} + static_cast<std::uint32_t>(base);
    Lanes message[16]{zero + job.tail[0], zero + job.tail[1], zero + job.tail[2],
                      swap_bytes(nonces), zero + padding};
    message[15] = zero + header_bits;
    Lanes state[8];
    for (int i = 0; i < 8; ++i) state[i] = zero + job.midstate[i];
    run_rounds<64>(state, message);

    Lanes digest[16]{};
    for (int i = 0; i < 8; ++i) {
      digest[i] = state[i] + job.midstate[i];
      state[i] = zero + initial_state[i];
    }
    digest[8] = zero + padding;
    digest[15] = zero + hash_bits;
    run_rounds<61>(state, digest);  // the last three rounds only move e into h

    const auto meets = swap_bytes(state[4] + initial_state[7]) <= job.ceiling;
    const auto lanes = static_cast<unsigned>(_mm256_movemask_ps(reinterpret_cast<__m256>(meets)));
    if (lanes != 0) return std::min(end, base + std::countr_zero(lanes));
  }
  return end;
}

}  // namespace hashrace::core::kernel
#endif
