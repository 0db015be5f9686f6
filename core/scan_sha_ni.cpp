// The x86 SHA extensions. Several nonces are interleaved to hide the round instruction's latency.
#include "core/scan_kernels.hpp"

#ifdef __x86_64__
#include <immintrin.h>

#include <algorithm>

#define HASHRACE_SHA_STEP [[gnu::target("sha,sse4.1"), gnu::always_inline]] inline

namespace hashrace::core::kernel {
namespace {

constexpr int ways = sha_ni_ways;

/// One hash under way: the state in the instructions' order, and the last 16 message words.
struct Way {
  __m128i abef;
  __m128i cdgh;
  __m128i words[4];
};

HASHRACE_SHA_STEP __m128i quad(std::uint32_t w0, std::uint32_t w1, std::uint32_t w2,
                               std::uint32_t w3) {
  return _mm_setr_epi32(static_cast<int>(w0), static_cast<int>(w1), static_cast<int>(w2),
                        static_cast<int>(w3));
}

HASHRACE_SHA_STEP Way way_from(const std::array<std::uint32_t, 8>& s) {
  return {.abef = quad(s[5], s[4], s[1], s[0]), .cdgh = quad(s[7], s[6], s[3], s[2])};
}

HASHRACE_SHA_STEP __m128i constants_of(int group) {
  return _mm_load_si128(reinterpret_cast<const __m128i*>(round_constants.data()) + group);
}

/// Rounds 4·group to 4·group + 3 of every way, after the message words that they need.
HASHRACE_SHA_STEP void four_rounds(Way (&all)[ways], int group, bool two_done = false) {
  const __m128i constants = constants_of(group);
#pragma GCC unroll 4
  for (Way& way : all) {
    __m128i& words = way.words[group % 4];
    if (group >= 4) {
      const __m128i last = way.words[(group + 3) % 4];
      const __m128i partial = _mm_add_epi32(_mm_sha256msg1_epu32(words, way.words[(group + 1) % 4]),
                                            _mm_alignr_epi8(last, way.words[(group + 2) % 4], 4));
      words = _mm_sha256msg2_epu32(partial, last);
    }
    const __m128i sum = _mm_add_epi32(words, constants);
    if (!two_done) way.cdgh = _mm_sha256rnds2_epu32(way.cdgh, way.abef, sum);
    way.abef = _mm_sha256rnds2_epu32(way.abef, way.cdgh, _mm_shuffle_epi32(sum, 0x0e));
  }
}

}  // namespace

[[gnu::target("sha,sse4.1")]] std::uint64_t scan_sha_ni(const ScanJob& job, std::uint64_t first,
                                                        std::uint64_t end) {
  const Way middle = way_from(job.midstate);
  const Way start = way_from(initial_state);
  const __m128i tail = quad(job.tail[0], job.tail[1], job.tail[2], 0);
  // The first two rounds do not see the nonce.
  const __m128i after_two =
      _mm_sha256rnds2_epu32(middle.cdgh, middle.abef, _mm_add_epi32(tail, constants_of(0)));
  for (std::uint64_t base = first; base < end; base += ways) {
    Way all[ways];
#pragma GCC unroll 4
    for (int i = 0; i < ways; ++i) {
      const auto nonce = static_cast<int>(__builtin_bswap32(static_cast<std::uint32_t>(base + i)));
      all[i] = {middle.abef,
                after_two,
                {_mm_insert_epi32(tail, nonce, 3), quad(padding, 0, 0, 0), quad(0, 0, 0, 0),
                 quad(0, 0, 0, header_bits)}};
    }
#pragma GCC unroll 16
    for (int group = 0; group < 16; ++group) four_rounds(all, group, group == 0);

#pragma GCC unroll 4
    for (Way& way : all) {
      const __m128i abef = _mm_shuffle_epi32(_mm_add_epi32(way.abef, middle.abef), 0x1b);
      const __m128i cdgh = _mm_shuffle_epi32(_mm_add_epi32(way.cdgh, middle.cdgh), 0x1b);
      way = {start.abef,
             start.cdgh,
             {_mm_unpacklo_epi64(abef, cdgh), _mm_unpackhi_epi64(abef, cdgh),
              quad(padding, 0, 0, 0), quad(0, 0, 0, hash_bits)}};
    }
#pragma GCC unroll 16
    for (int group = 0; group < 16; ++group) four_rounds(all, group);

#pragma GCC unroll 4
    for (int i = 0; i < ways; ++i) {
      const auto h = static_cast<std::uint32_t>(_mm_cvtsi128_si32(all[i].cdgh)) + initial_state[7];
      if (__builtin_bswap32(h) <= job.ceiling) return std::min(end, base + i);
    }
  }
  return end;
}

}  // namespace hashrace::core::kernel

#undef HASHRACE_SHA_STEP
#endif
