#include "models/forks/direct.hpp"

#include <array>
#include <functional>

namespace hashrace::models {
namespace {

/// Over miners: Σα, and then A_k = Σα^k·d and B_k = Σα^k·d².
struct Moments {
  double power = 0;
  double a1 = 0;
  double a2 = 0;
  double b1 = 0;
  double b2 = 0;

  /// A `sign` of −1 takes the miner out again.
  void add(double share, double delay, double sign = 1) {
    const double weighted = sign * share * delay;
    power += sign * share;
    a1 += weighted;
    a2 += weighted * share;
    b1 += weighted * delay;
    b2 += weighted * share * delay;
  }
};

/// For k = 1, 2 and 3.
using ByPower = std::array<double, 3>;

/// From each level's Σα^k to its C_k = Σα^k·(d_j − d)², over the miners j with a longer delay.
void to_excesses(std::span<const double> levels, std::span<ByPower> sums) {
  ByPower weight{};
  ByPower linear{};
  ByPower square{};
  for (std::size_t level = 0; level < levels.size(); ++level) {
    const double gap = level > 0 ? levels[level - 1] - levels[level] : 0;
    for (std::size_t k = 0; k < weight.size(); ++k) {
      square[k] += gap * (2 * linear[k] + gap * weight[k]);
      linear[k] += gap * weight[k];
      weight[k] += sums[level][k];
    }
    sums[level] = square;
  }
}

StaleSeries closed_form(double share, double delay, const Moments& others, const ByPower& excess) {
  const auto& [w, a1, a2, b1, b2] = others;
  const auto [c1, c2, c3] = excess;
  const double own = w * w * delay;
  return {own + a2, -own * delay * (w / 2 + share * share) -
                        w * delay * (2 * share * a1 + (w - share) * a2) - w * w * (b1 - c1) / 2 -
                        share * b2 - w * c2 + c3 / 2 + a2 * (a1 - a2)};
}

StaleSeries even_closed_form(double share, double delay, const Moments& others) {
  const auto& [w, a1, a2, b1, b2] = others;
  return {(w * delay + a1) / 2, -(share * w * delay * delay + b1) / 2 + (4 * b2 - a1 * a1) / 6 -
                                    delay * (share * a1 + (w * a1 - a2) / 3)};
}

}  // namespace

DirectDelays::DirectDelays(std::span<const double> seconds, double block_interval, Ties ties)
    : ties_(ties) {
  std::ranges::unique_copy(seconds, std::back_inserter(levels_));  // a group is one entry to sort
  std::ranges::sort(levels_, std::greater());
  levels_.erase(std::ranges::unique(levels_).begin(), levels_.end());
  level_of_.reserve(seconds.size());
  for (const double delay : seconds) {
    const auto level = std::ranges::lower_bound(levels_, delay, std::greater());
    level_of_.push_back(static_cast<std::uint32_t>(level - levels_.begin()));
  }
  for (double& delay : levels_) delay /= block_interval;
}

std::vector<StaleSeries> DirectDelays::series(std::span<const double> hash_shares) const {
  // A leader's rivals may be lost in the rounding of a sum that includes it, so it joins last.
  const auto leader =
      static_cast<std::size_t>(std::ranges::max_element(hash_shares) - hash_shares.begin());
  Moments behind;
  std::vector<ByPower> excesses(levels_.size());
  for (std::size_t i = 0; i < miners(); ++i) {
    const double share = hash_shares[i];
    if (i != leader) behind.add(share, levels_[level_of_[i]]);
    ByPower& sums = excesses[level_of_[i]];
    sums = {sums[0] + share, sums[1] + share * share, sums[2] + share * share * share};
  }
  to_excesses(levels_, excesses);
  Moments all = behind;
  all.add(hash_shares[leader], levels_[level_of_[leader]]);

  std::vector<StaleSeries> series(miners());
  for (std::size_t i = 0; i < miners(); ++i) {
    const double delay = levels_[level_of_[i]];
    Moments others = all;
    others.add(hash_shares[i], delay, -1);
    if (i == leader) others = behind;
    series[i] = ties_ == Ties::even
                    ? even_closed_form(hash_shares[i], delay, others)
                    : closed_form(hash_shares[i], delay, others, excesses[level_of_[i]]);
  }
  return series;
}

std::vector<Growth> DirectDelays::growth(std::span<const double> hash_shares) const {
  const std::vector<StaleSeries> own = series(hash_shares);
  Moments all;
  for (std::size_t i = 0; i < miners(); ++i) all.add(hash_shares[i], levels_[level_of_[i]]);
  std::vector<Growth> growth(miners());
  for (std::size_t i = 0; i < miners(); ++i) {
    const double share = hash_shares[i];
    const double delay = levels_[level_of_[i]];
    Moments others = all;
    others.add(share, delay, -1);
    const auto& [w, a1, a2, b1, b2] = others;
    const double out = w * delay;
    const double last = -(out * delay + b1) / 2 - delay * a1;
    growth[i] = {own[i], -out * (out + 2 * a1) - b2, out + a1,
                 last - share * delay * a1 - (all.b1 - all.b2 + a1 * a1 - b2) / 2, last};
  }
  return growth;
}

}  // namespace hashrace::models
