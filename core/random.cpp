#include "core/random.hpp"

#include <algorithm>
#include <boost/random/uniform_int_distribution.hpp>
#include <numeric>

namespace hashrace::core {

std::uint32_t Random::below(std::size_t bound) {
  const auto last = static_cast<std::uint32_t>(bound - 1);
  return boost::random::uniform_int_distribution<std::uint32_t>(0, last)(*this);
}

std::uint64_t stream_index(std::string_view name) {
  std::uint64_t index = 0;
  for (const char byte : name) index = split_mix(index ^ static_cast<unsigned char>(byte));
  return index;
}

std::vector<std::uint32_t> sample_without_replacement(std::size_t size, std::size_t count,
                                                      Random& random) {
  std::vector<std::uint32_t> all(size);
  std::iota(all.begin(), all.end(), 0U);
  for (std::size_t i = 0; i < count; ++i) std::swap(all[i], all[i + random.below(size - i)]);
  all.resize(count);
  return all;
}

WeightedChoice::WeightedChoice(std::span<const double> weights)
    : guide_(std::bit_ceil(std::max<std::size_t>(256, 2 * weights.size()))),
      guide_shift_(64 - std::countr_zero(guide_.size())) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double sum = 0;
  for (const double weight : weights) {
    sum += weight;
    ends_.push_back(static_cast<std::uint64_t>(sum / total * 0x1p63));
  }
  std::uint32_t index = 0;
  for (std::uint64_t cell = 0; cell < guide_.size(); ++cell) {
    while (cell << (guide_shift_ - 1) >= ends_[index]) ++index;
    guide_[cell] = index;
  }
}

}  // namespace hashrace::core
