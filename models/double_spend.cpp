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

/// Of more[k]·chances[needed − k] over 0 < k < `end`, added to `sum`.
double after_a_new_high(const Chances& more, const Chances& chances, std::size_t needed,
                        std::size_t end, double sum) {
  double last = 0;
  for (std::size_t k = 1; k < end && more[k] > 1e-300; ++k) {
    const double term = more[k] * chances[needed - k];
    if (term < last && term < 1e-18 * sum) break;  // they have one peak, so the rest round away
    sum += last = term;
  }
  return sum;
}

/// Entry n is the chance of ever gaining n blocks, from the moment of an honest one. Its gains are
/// a walk that falls by at most 1 a round, whose new highs are k up with the chance of more than k
/// blocks.
Chances catch_ups(double q, double delay, std::size_t most) {
  const Chances more = tails_of(attackers_blocks(q, 1, q * delay, most + 1));
  const Chances at_once = tails_of(more);
  Chances gains{1, more[0] + at_once[0]};
  for (std::size_t needed = 2; needed <= most; ++needed) {
    const double sum = after_a_new_high(more, gains, needed, needed - 1, at_once[needed - 2]);
    if (sum <= 1e-300) break;
    gains.push_back(sum / (1 - more[0]));
  }
  gains.resize(most + 1);
  return gains;
}

/// Entry n is the chance of a standing lead of n or more, at a moment taken at random. That is of
/// gaining as much on the way back in time, where the first round is only a part of one. Such a
/// part has the law of a new high, so the lead is the gain from an honest block less 1, if there is
/// one.
Chances standing_leads(double q, double delay, std::size_t most) {
  const Chances gains = catch_ups(q, delay, most + 1);
  Chances leads(gains.begin() + 1, gains.end());
  for (double& chance : leads) chance /= gains[1];
  return leads;
}

/// Entry n is the chance that a standing lead and the later `gains` come to n. The lead is one new
/// high, and then with the chance gains[1] another such lead.
Chances with_standing_lead(double q, double delay, const Chances& gains) {
  const Chances more = tails_of(attackers_blocks(q, 1, q * delay, gains.size()));
  const Chances at_once = tails_of(more);
  const double last_odds = (1 - gains[1]) / gains[1];
  Chances both{1};
  Chances rest{1 / gains[1]};  // after the first high, over gains[1]
  for (std::size_t needed = 1; needed < gains.size(); ++needed) {
    const double alone = last_odds * gains[needed];
    const double sum = after_a_new_high(more, rest, needed, needed,
                                        at_once[needed - 1] * rest[0] + more[0] * alone);
    if (sum <= 1e-300) break;
    both.push_back(sum / (1 - more[0]));
    rest.push_back(alone + both.back());
  }
  both.resize(gains.size());
  return both;
}

/// The gambler's ruin: of gaining `needed` blocks before it needs `limit`.
double gains_in_time(double q, double needed, double limit) {
  const double log_odds = std::log(q / (1 - q));
  if (log_odds == 0) return 1 - needed / limit;
  const double fall = -std::abs(log_odds);
  return std::exp(needed * std::min(0.0, log_odds)) * std::expm1((limit - needed) * fall) /
         std::expm1(limit * fall);
}

/// Entry n is the same with a delay, from the moment of an honest block. The need rises by at most
/// 1 a round, so the limit can be raised step by step: the attacker either wins before it needs
/// more than `top`, or starts afresh from there.
Chances delayed_gains_in_time(double q, double delay, std::size_t limit) {
  const Chances blocks = attackers_blocks(q, 1, q * delay, limit);
  const Chances more = tails_of(blocks);
  Chances gains(limit + 1);
  for (std::size_t top = 1; top < limit; ++top) {
    double wins = more[top - 1];
    for (std::size_t k = 2; k < top; ++k) wins += blocks[k] * gains[top + 1 - k];
    if (wins == 0) break;
    const double from_top = wins / (wins + blocks[0]);
    for (std::size_t needed = 1; needed <= top; ++needed)
      gains[needed] += (1 - gains[needed]) * from_top;
  }
  return gains;
}

double chance_without_giving_up(double q, double delay, const DoubleSpend& attack) {
  if (q >= even_share(delay)) return 1;
  const std::uint64_t z = attack.confirmations;
  const std::size_t most = z + 1 - attack.head_start;
  const auto rounds = static_cast<double>(z);
  const Chances blocks = attackers_blocks(q, rounds, q * delay * (rounds - 1), most);
  Chances gains = catch_ups(q, delay, most);
  if (attack.standing) gains = with_standing_lead(q, delay, gains);
  double chance = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k)
    chance += blocks[k] * gains[most - std::min(k, most)];
  return chance;
}

/// Moves the `lengths` from `first` on up by `extra` blocks, and returns what passes their end.
double lengthen(Chances& lengths, std::size_t first, const Chances& extra) {
  double passed = 0;
  for (std::size_t length = lengths.size(); length-- > first;) {
    const double chance = lengths[length];
    lengths[length] *= extra[0];
    for (std::size_t k = 1; k < extra.size() && chance > 1e-280; ++k)
      (length + k < lengths.size() ? lengths[length + k] : passed) += chance * extra[k];
  }
  return passed;
}

/// `extra` is the law of its blocks during one delay.
double chance_with_giving_up(double q, double delay, const Chances& extra,
                             const DoubleSpend& attack) {
  const std::uint64_t z = attack.confirmations;
  const std::uint64_t limit = *attack.give_up;
  // By the length of its chain, as each honest block comes. With more than z it cannot lose.
  Chances lengths(z + 1);
  lengths[attack.head_start] = 1;
  double chance = 0;
  if (attack.standing) {
    const Chances leads = standing_leads(q, delay, z);
    for (std::size_t lead = 0; lead < z; ++lead) lengths[1 + lead] = leads[lead] - leads[lead + 1];
    chance = leads[z];
  }
  const auto shortest = [&](std::uint64_t honest) {
    return honest + 2 - std::min(honest + 2, limit);
  };
  for (std::uint64_t honest = 0; honest < z; ++honest) {
    if (delay > 0 && honest > 0) chance += lengthen(lengths, shortest(honest), extra);
    double passing = 0;
    for (std::size_t length = shortest(honest); length <= z; ++length) {
      passing += lengths[length];
      if (passing < 1e-300) passing = 0;
      lengths[length] = passing * (1 - q);
      passing *= q;
    }
    chance += passing;
  }
  const Chances gains = delay > 0 ? delayed_gains_in_time(q, delay, limit) : Chances();
  for (std::size_t length = shortest(z); length <= z; ++length) {
    const std::size_t needed = z + 1 - length;
    chance += lengths[length] * (delay > 0 ? gains[needed]
                                           : gains_in_time(q, static_cast<double>(needed),
                                                           static_cast<double>(limit)));
  }
  return chance;
}

/// The same with no delay, in time proportional to the confirmations. After so many blocks in all,
/// either the attacker cannot lose, or the payment is confirmed and it is behind. The paths on
/// which it has given up by then are counted by reflection.
double chance_by_reflection(double q, const DoubleSpend& attack) {
  const std::size_t blocks = 2 * attack.confirmations - attack.head_start;
  const std::size_t enough = attack.confirmations + 1 - attack.head_start;
  const std::size_t slack = *attack.give_up - 1 + attack.head_start;  // the most that it can fall
  // The logarithms of the binomial coefficients over their largest, which keeps the digits there.
  std::vector<double> ways(blocks + 1);
  for (std::size_t k = blocks / 2; k-- > 0;) {
    ways[k] = ways[blocks - k] =
        ways[k + 1] + std::log(static_cast<double>(k + 1) / static_cast<double>(blocks - k));
  }
  double all = 0;
  double wins = 0;
  for (std::size_t own = 0; own <= blocks; ++own) {
    all += std::exp(ways[own]);
    if (2 * own + slack <= blocks) continue;
    double chance = std::exp(ways[own] + static_cast<double>(own) * std::log(2 * q) +
                             static_cast<double>(blocks - own) * std::log(2 * (1 - q)));
    if (own + slack <= blocks) chance *= -std::expm1(ways[own + slack] - ways[own]);
    if (own < enough) {
      chance *= gains_in_time(q, static_cast<double>(2 * (enough - own) - 1),
                              static_cast<double>(*attack.give_up));
    }
    wins += chance;
  }
  return wins / all;
}

/// Past some amount of work, the chance is that of an attacker who never gives up.
bool leaves_out_giving_up(double q, double delay, const DoubleSpend& attack) {
  constexpr double most_terms = 3e7;
  const double terms = std::pow(static_cast<double>(attack.confirmations), 2) * (10 + q * delay);
  return attack.give_up && ((delay > 0 && (terms > most_terms || q * delay > 500)) ||
                            (attack.standing && attack.confirmations > usual_confirmations));
}

/// For an attacker that lags and never gives up, against honest miners with no delay. Here the
/// rounds are the attacker's, and each block that it lacks multiplies its chance by `odds`.
double chance_with_lag(double q, double lag, double odds, std::uint64_t z, std::uint64_t head) {
  if (head > z) return 1;
  const double p = 1 - q;
  const auto rounds = static_cast<double>(z + 1 - head);
  // The law of the honest blocks by the time that it has enough, tilted by odds^blocks.
  const Chances blocks = attackers_blocks(p * odds, rounds, p * odds * lag * (rounds - 1), z);
  const double log_scale =
      rounds * std::log(q / (1 - p * odds)) - p * (1 - odds) * lag * (rounds - 1);
  double chance = 0;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    chance += std::exp(std::log(blocks[k]) + log_scale -
                       static_cast<double>(std::min<std::size_t>(k, z)) * std::log(odds));
  }
  return chance;
}

/// Longer standing leads than this count as this one.
std::uint64_t leads_summed(std::uint64_t confirmations) {
  return std::min(confirmations, 160'000 / confirmations);
}

/// Exact unless it gives up, or has a standing lead that is longer than those summed.
double least_with_lag(double q, double lag, const DoubleSpend& attack) {
  const std::uint64_t z = attack.confirmations;
  if (attack.head_start > z) return 1;
  if (q >= even_share(-lag)) return attack.give_up && !attack.standing ? 0 : 1;
  const double t = catching_up_share(q, -lag);
  const double odds = q / t * std::exp((q - t) * lag);
  if (odds < 1e-300) return 0;
  // As in a queue with one server: some lead for the ratio of the speeds, and then a geometric one.
  double reached = 1;
  double longer = q / (1 + q * lag) / (1 - q);
  double chance = 0;
  for (std::uint64_t lead = 0, last = attack.standing ? leads_summed(z) : 0; lead <= last; ++lead) {
    chance += (lead < last ? reached - longer : reached) *
              chance_with_lag(q, lag, odds, z, attack.head_start + lead);
    reached = longer;
    longer *= odds;
  }
  if (attack.give_up) chance -= std::pow(odds, static_cast<double>(*attack.give_up - 1));
  return std::clamp(chance, 0.0, 1.0);
}

}  // namespace

double double_spend_chance(double q, double delay, const DoubleSpend& attack) {
  if (attack.head_start > attack.confirmations) return 1;
  if (attack.standing && q >= even_share(delay)) return 1;  // its lead has no end
  if (!attack.give_up || leaves_out_giving_up(q, delay, attack))
    return std::min(1.0, chance_without_giving_up(q, delay, attack));
  if (attack.confirmations > usual_confirmations)
    return std::min(1.0, chance_by_reflection(q, attack));
  const Chances extra = delay > 0 ? attackers_blocks(0, 0, q * delay, 0) : Chances();
  return std::min(1.0, chance_with_giving_up(q, delay, extra, attack));
}

double Contest::least(const DoubleSpend& attack) const {
  if (lag > 0) return least_with_lag(q, lag, attack);
  if (attack.standing && q >= even_share(shortest_delay)) return 1;
  if (!leaves_out_giving_up(q, shortest_delay, attack))
    return double_spend_chance(q, shortest_delay, attack);
  DoubleSpend weaker = attack;
  if (leaves_out_giving_up(q, 0, attack)) weaker.standing = false;
  return double_spend_chance(q, 0, weaker);
}

double Contest::most(const DoubleSpend& attack) const {
  const std::uint64_t z = attack.confirmations;
  const bool is_known =
      longest_delay == shortest_delay &&
      (lag > 0 ? longest_delay == 0 && !attack.give_up && (!attack.standing || leads_summed(z) == z)
               : !leaves_out_giving_up(q, longest_delay, attack));
  return std::max(least(attack), is_known ? 0 : double_spend_chance(q, longest_delay, attack));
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

double even_share(double delay) {
  return delay < 0 ? 1 - even_share(-delay) : 2 / (2 + delay + std::sqrt(4 + delay * delay));
}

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
