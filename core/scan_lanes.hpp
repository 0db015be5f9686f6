// A kernel for vectors of any width, with one nonce in each lane. It names no instruction: it takes
// those of the function that it is inlined into, and the compiler emulates vectors too wide for
// them.
#pragma once

#include <algorithm>

#include "core/scan_kernels.hpp"

namespace hashrace::core::kernel {

using Avx2Lanes = std::uint32_t __attribute__((vector_size(4 * avx2_lanes)));
using Avx512Lanes = std::uint32_t __attribute__((vector_size(4 * avx512_lanes)));

template <class Lanes>
[[gnu::always_inline]] inline std::uint64_t scan_lanes(const ScanJob& job, std::uint64_t first,
                                                       std::uint64_t end) {
  constexpr int lanes = sizeof(Lanes) / sizeof(std::uint32_t);
  constexpr Lanes zero{};
  Lanes offsets{};
  for (int lane = 0; lane < lanes; ++lane) offsets[lane] = lane;

  for (std::uint64_t base = first; base < end; base += lanes) {
    const Lanes nonces = offsets + static_cast<std::uint32_t>(base);
    const Lanes halves = nonces >> 16 | nonces << 16;
    // The job's words are added to zeros. Were they assigned, g++ would copy them lane by lane.
    Lanes message[16]{};
    for (int i = 0; i < 3; ++i) message[i] += job.tail[i];
    message[3] = (halves >> 8 & 0x00ff00ffU) | (halves << 8 & 0xff00ff00U);
    message[4] = zero + padding;
    message[15] = zero + header_bits;
    Lanes state[8]{};
    for (int i = 0; i < 8; ++i) state[i] += job.midstate[i];
    run_rounds<64>(state, message);

    Lanes digest[16]{};
    for (int i = 0; i < 8; ++i) digest[i] = state[i] + job.midstate[i];
    digest[8] = zero + padding;
    digest[15] = zero + hash_bits;
    Lanes second[8]{};
    for (int i = 0; i < 8; ++i) second[i] += initial_state[i];
    run_rounds<61>(second, digest);  // the last three rounds only move e into h

    const Lanes last = second[4] + initial_state[7];
    for (int lane = 0; lane < lanes; ++lane) {
      if (__builtin_bswap32(last[lane]) <= job.ceiling) return std::min(end, base + lane);
    }
  }
  return end;
}

}  // namespace hashrace::core::kernel
