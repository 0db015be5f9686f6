// Every sum here is of positive terms, so tiny chances keep their digits.
#include "models/double_spend.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace hashrace::models {
namespace {

using Chances = std::vector<double>;

/// The law of the attacker's blocks while the others find `rounds`, and during a wait in which it
/// expects `extra`: negative binomial plus Poisson. It goes beyond `size` until the rest is
/// nothing.
Chances attackers_blocks(double q, double rounds, double extra, std::size_t size) {
  double log_chance = rounds * std::log1p(-q) - extra;
  Chances chances{std::exp(log_chance)};
  double discounted = 1;  // Σ q^k times the chance of k fewer, over the chance in hand
  for (double blocks = 1, fall = 0; fall > -50; ++blocks) {
    const double ratio = (extra + rounds * q * discounted) / blocks;
    chances.push_back(std::exp(log_chance += std::log(ratio)));
    discounted = 1 + q * discounted / ratio;
    if (chances.size() > size && ratio < 1) fall += std::log(ratio);
  }
  return chances;
}

/// Entry k is the sum of all after it.
Chances tails_of(const Chances& chances) {
  Chances tails(chances.size());
  for (std::size_t k = tails.size() - 1; k-- > 0;) tails[k] = tails[k + 1] + chances[k + 1];
  return tails;
}

/// Entry n is the chance of ever gaining n blocks, from the moment of an honest one. Its gains are
/// a walk that falls by at most 1 a round, whose new highs are k up with the chance of more than k
/// blocks.
Chances catch_ups(double q, double delay, std::size_t most) {
  const Chances more = tails_of(attackers_blocks(q, 1, q * delay, most + 1));
  const Chances at_once = tails_of(more);
  Chances gains{1, more[0] + at_once[0]};
  for (std::size_t needed = 2; needed <= most; ++needed) {
    double sum = at_once[needed - 2];
    for (std::size_t k = 1; k + 2 <= needed && more[k] > 1e-300; ++k)
      sum += more[k] * gains[needed - k];
    gains.push_back(sum > 1e-300 ? sum / (1 - more[0]) : 0);
  }
  return gains;
}

/// The gambler's ruin: of gaining `needed` blocks before it needs `limit`.
double gains_in_time(double q, double needed, double limit) {
  const double log_odds = std::log(q / (1 - q));
  if (log_odds == 0) return 1 - needed / limit;
  const double fall = -std::abs(log_odds);
  return std::exp(needed * std::min(0.0, log_odds)) * std::expm1((limit - needed) * fall) /
         std::expm1(limit * fall);
}

}  // namespace

double delayed_double_spend_chance(double q, double delay, const DoubleSpend& attack) {
  const std::uint64_t z = attack.confirmations;
  if (q >= even_share(delay) || attack.head_start > z) return 1;
  const std::size_t most = z + 1 - attack.head_start;
  const auto rounds = static_cast<double>(z);
  const Chances blocks = attackers_blocks(q, rounds, q * delay * (rounds - 1), most);
  const Chances gains = catch_ups(q, delay, most);
  double chance = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k)
    chance += blocks[k] * gains[most - std::min(k, most)];
  return std::min(1.0, chance);
}

double double_spend_chance(double q, const DoubleSpend& attack) {
  const std::uint64_t z = attack.confirmations;
  if (!attack.give_up || attack.head_start > z) return delayed_double_spend_chance(q, 0, attack);
  const std::uint64_t limit = *attack.give_up;
  // By the length of its chain, as each honest block comes. With more than z it cannot lose.
  Chances lengths(z + 1);
  lengths[attack.head_start] = 1;
  double chance = 0;
  const auto shortest = [&](std::uint64_t honest) {
    return honest + 2 - std::min(honest + 2, limit);
  };
  for (std::uint64_t honest = 0; honest < z; ++honest) {
    double passing = 0;
    for (std::size_t length = shortest(honest); length <= z; ++length) {
      passing += lengths[length];
      if (passing < 1e-300) passing = 0;
      lengths[length] = passing * (1 - q);
      passing *= q;
    }
    chance += passing;
  }
  for (std::size_t length = shortest(z); length <= z; ++length) {
    chance += lengths[length] *
              gains_in_time(q, static_cast<double>(z + 1 - length), static_cast<double>(limit));
  }
  return std::min(1.0, chance);
}

double nakamoto_chance(double q, std::uint64_t confirmations) {
  if (q >= 0.5) return 1;
  const double odds = q / (1 - q);
  const auto z = static_cast<double>(confirmations);
  const Chances blocks = attackers_blocks(0, 0, z * odds, confirmations);
  double chance = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    chance += blocks[k] * std::pow(odds, std::max(0.0, z - static_cast<double>(k)));
  }
  return std::min(1.0, chance);
}

std::optional<std::uint64_t> confirmations_for(double risk,
                                               const std::function<double(std::uint64_t)>& chance) {
  std::uint64_t too_few = 0;
  std::uint64_t enough = 1;
  for (; chance(enough) >= risk; enough = std::min(2 * enough, most_confirmations)) {
    if (enough == most_confirmations) return std::nullopt;
    too_few = enough;
  }
  while (too_few + 1 < enough) {
    const std::uint64_t middle = (too_few + enough) / 2;
    (chance(middle) < risk ? enough : too_few) = middle;
  }
  return enough;
}

double even_share(double delay) { return 2 / (2 + delay + std::sqrt(4 + delay * delay)); }

/// Cramér's root: the factor by which a round multiplies (t/q)^lead has the mean 1.
double catching_up_share(double q, double delay) {
  double low = std::max(q, even_share(delay));
  if (low == q) return q;
  double high = 1;
  for (int step = 0; step < 50; ++step) {
    const double t = (low + high) / 2;
    ((t - q) * delay + std::log((1 - q) / (1 - t)) < std::log(t / q) ? low : high) = t;
  }
  return low;
}

}  // namespace hashrace::models
