// A stream's draws depend on its seed, purpose and index alone: not on the platform, the threads
// or any other stream.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>
#include <vector>

namespace hashrace::core {

/// A stored scenario must get the same graph and block sizes again, so `transactions`, `links`,
/// `regions`, `placement` and `pushers` keep their values.
enum class Purpose : std::uint64_t {
  solutions = 1,
  thinning = 2,
  hash_phase = 3,
  ties = 4,
  transactions = 5,
  links = 6,
  regions = 7,
  placement = 8,
  destinations = 9,
  finders = 10,
  rivals = 11,
  attempts = 12,
  honest_growth = 13,
  hops = 14,
  floods = 17,
  pushers = 18,
  timed_attempts = 19,
  triples = 20,
  tie_breaks = 30,
  hosts = 31,
};

/// From 0 up to 1.
constexpr double fraction_of(std::uint64_t draw) {
  return static_cast<double>(draw >> 11U) * 0x1p-53;
}

/// One step of SplitMix64, which spreads any change of `state` over all of the result.
constexpr std::uint64_t split_mix(std::uint64_t state) {
  state += 0x9e3779b97f4a7c15U;
  state = (state ^ (state >> 30U)) * 0xbf58476d1ce4e5b9U;
  state = (state ^ (state >> 27U)) * 0x94d049bb133111ebU;
  return state ^ (state >> 31U);
}

/// Blackman and Vigna's xoshiro256++, for use with Boost.Random's distributions.
class Random {
 public:
  using result_type = std::uint64_t;

  /// Inline, so that a stream which is used for one draw computes only the words that it needs.
  [[gnu::always_inline]] Random(std::uint64_t seed, Purpose purpose, std::uint64_t index = 0)
      : s_{word(seed, purpose, index, 0), word(seed, purpose, index, 1),
           word(seed, purpose, index, 2), word(seed, purpose, index, 3)} {}
  explicit Random(const std::array<std::uint64_t, 4>& state) : s_(state) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    const std::uint64_t result = std::rotl(s_[0] + s_[3], 23) + s_[0];
    const std::uint64_t shifted = s_[1] << 17U;
    s_[2] ^= s_[0];
    s_[3] ^= s_[1];
    s_[1] ^= s_[2];
    s_[0] ^= s_[3];
    s_[2] ^= shifted;
    s_[3] = std::rotl(s_[3], 45);
    return result;
  }

  /// Uniform in [0, 1).
  double fraction() { return fraction_of((*this)()); }

  /// Uniform in [0, bound).
  std::uint32_t below(std::size_t bound);

 private:
  [[gnu::always_inline]] static std::uint64_t word(std::uint64_t seed, Purpose purpose,
                                                   std::uint64_t index, std::uint64_t place) {
    const std::uint64_t lane = static_cast<std::uint64_t>(purpose) * 4 + place;
    return split_mix(split_mix(split_mix(lane) ^ seed) ^ index);
  }

  std::array<std::uint64_t, 4> s_;
};

/// A stream index for something that has a name rather than a number.
std::uint64_t stream_index(std::string_view name);

/// The first `count` of a random permutation of 0 … size − 1.
std::vector<std::uint32_t> sample_without_replacement(std::size_t size, std::size_t count,
                                                      Random& random);

/// Picks an index in proportion to its weight with one draw, and never one of weight zero.
///
/// It inverts the cumulative weights, starting from a guide table. Unlike an alias table, that
/// changes few picks when the weights change a little, which keeps a sweep's curves smooth.
class WeightedChoice {
 public:
  WeightedChoice() = default;
  /// The weights are not negative, and their sum is positive.
  explicit WeightedChoice(std::span<const double> weights);

  std::uint32_t pick(std::uint64_t draw) const {
    const std::uint64_t point = draw >> 1U;
    std::uint32_t index = guide_[draw >> guide_shift_];
    index += point >= ends_[index] ? 1 : 0;  // without a branch; the loop below rarely runs
    while (point >= ends_[index]) ++index;
    return index;
  }

 private:
  std::vector<std::uint64_t> ends_;   ///< cumulative weights, out of 2^63
  std::vector<std::uint32_t> guide_;  ///< the first index that a draw's leading bits allow
  unsigned guide_shift_ = 0;
};

}  // namespace hashrace::core
