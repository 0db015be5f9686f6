// What the kernels share: the constants and the round function of SHA-256 (FIPS 180-4).
#pragma once

#include <map>

#include "core/scan.hpp"

namespace hashrace::core::kernel {

/// Nonces a second, in a long search.
using Speeds = std::map<Backend, double>;

/// The fastest at headers that are given up after about this many nonces.
Backend fastest_of(const Speeds& speeds, double nonces);

ScanJob job_for(const Header& header);

// Each returns the first nonce in [first, end) whose hash has its most significant 32 bits at or
// below the job's ceiling, or `end` if there is none.
std::uint64_t scan_avx2(const ScanJob& job, std::uint64_t first, std::uint64_t end);
std::uint64_t scan_avx512(const ScanJob& job, std::uint64_t first, std::uint64_t end);
std::uint64_t scan_sha_ni(const ScanJob& job, std::uint64_t first, std::uint64_t end);

inline constexpr int avx2_lanes = 8;
inline constexpr int avx512_lanes = 16;
inline constexpr int sha_ni_ways = 3;

inline constexpr std::array<std::uint32_t, 8> initial_state{
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19};

alignas(16) inline constexpr std::array<std::uint32_t, 64> round_constants{
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2};

inline constexpr std::uint32_t padding = 0x80000000;
inline constexpr std::uint32_t header_bits = 640;
inline constexpr std::uint32_t hash_bits = 256;

// A macro, since a function that returns a vector would need the caller's target attribute.
#define HASHRACE_ROTR(x, n) ((x) >> (n) | (x) << (32 - (n)))

/// Runs the first `rounds` rounds on a word or a vector of words. Unrolled, so that the compiler
/// folds the padding and lifts whatever does not depend on the nonce out of the caller's loop.
template <int rounds, class Word>
[[gnu::always_inline]] inline void run_rounds(Word (&state)[8], Word (&w)[16]) {
  Word a = state[0], b = state[1], c = state[2], d = state[3];
  Word e = state[4], f = state[5], g = state[6], h = state[7];
#pragma GCC unroll 64
  for (int i = 0; i < rounds; ++i) {
    if (i >= 16) {
      const Word x = w[(i + 1) % 16];
      const Word y = w[(i + 14) % 16];
      w[i % 16] += (HASHRACE_ROTR(x, 7) ^ HASHRACE_ROTR(x, 18) ^ x >> 3) + w[(i + 9) % 16] +
                   (HASHRACE_ROTR(y, 17) ^ HASHRACE_ROTR(y, 19) ^ y >> 10);
    }
    const Word t1 = h + (w[i % 16] + round_constants[i]) + (g ^ (e & (f ^ g))) +
                    (HASHRACE_ROTR(e, 6) ^ HASHRACE_ROTR(e, 11) ^ HASHRACE_ROTR(e, 25));
    const Word t2 = (b ^ ((a ^ b) & (b ^ c))) +
                    (HASHRACE_ROTR(a, 2) ^ HASHRACE_ROTR(a, 13) ^ HASHRACE_ROTR(a, 22));
    h = g, g = f, f = e, e = d + t1;
    d = c, c = b, b = a, a = t1 + t2;
  }
  state[0] = a, state[1] = b, state[2] = c, state[3] = d;
  state[4] = e, state[5] = f, state[6] = g, state[7] = h;
}

#undef HASHRACE_ROTR

}  // namespace hashrace::core::kernel
