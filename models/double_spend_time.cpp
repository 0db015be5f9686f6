// With no delay a block takes one interval on average, whoever finds it, so times are counts of
// blocks. Every sum is of positive terms.
#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "models/double_spend.hpp"

namespace hashrace::models {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

/// Sums over the ways that an attempt can end.
struct Endings {
  double chance = 0;  ///< of success
  double blocks_in_successes = 0;
  double blocks = 0;

  void add_success(double its_chance, double its_blocks) {
    chance += its_chance;
    blocks_in_successes += its_chance * its_blocks;
    blocks += its_chance * its_blocks;
  }

  /// The ways of `rest` follow after so many blocks.
  void add(double its_chance, double before, const Endings& rest) {
    if (its_chance == 0) return;
    chance += its_chance * rest.chance;
    blocks_in_successes += its_chance * (before * rest.chance + rest.blocks_in_successes);
    blocks += its_chance * (before + rest.blocks);
  }
};

/// Entry n is the race from a need of n blocks, which ends at 0 or at `limit`. It falls by one
/// block at a time, so each entry is a step down followed by the entry before.
std::vector<Endings> races_up_to(double q, std::size_t limit) {
  const double p = 1 - q;
  std::vector<Endings> steps(limit + 1);
  for (std::size_t need = limit - 1; need > 0; --need) {
    const Endings& above = steps[need + 1];
    const double leaves = 1 - p * above.chance;
    const double chance = q / leaves;
    steps[need] = {chance, chance * (1 + p * above.blocks_in_successes) / leaves,
                   (1 + p * above.blocks) / leaves};
  }
  std::vector<Endings> races{{.chance = 1}};
  for (std::size_t need = 1; need < limit; ++need) {
    const Endings step = steps[need];
    const Endings rest = races.back();
    races.push_back(
        {step.chance * rest.chance,
         step.blocks_in_successes * rest.chance + step.chance * rest.blocks_in_successes,
         step.blocks + step.chance * rest.blocks});
  }
  return races;
}

/// `lengths` are the chances that its chain has each length, up to the confirmations, as each
/// honest block comes. With more it cannot lose. The blocks include its head start.
Endings giving_up_from(double q, std::vector<double> lengths, std::size_t limit) {
  const std::size_t z = lengths.size() - 1;
  const auto blocks_until = [](std::size_t honest, std::size_t length) {
    return static_cast<double>(honest + length);
  };
  Endings all;
  std::size_t shortest = 0;
  for (std::size_t honest = 0;; ++honest) {
    for (; shortest <= z && shortest + limit <= honest + 1; ++shortest)
      all.blocks += lengths[shortest] * blocks_until(honest, shortest);
    if (honest == z) break;
    double passing = 0;
    for (std::size_t length = shortest; length <= z; ++length) {
      passing += lengths[length];
      if (passing < 1e-300) passing = 0;
      lengths[length] = passing * (1 - q);
      passing *= q;
    }
    all.add_success(passing,
                    blocks_until(honest, z + 1) + static_cast<double>(z - honest) / (1 - q));
  }
  const std::vector<Endings> races = races_up_to(q, limit);
  for (std::size_t length = shortest; length <= z; ++length)
    all.add(lengths[length], blocks_until(z, length), races[z + 1 - length]);
  return all;
}

Endings giving_up(double q, const DoubleSpend& attack) {
  const std::size_t z = attack.confirmations;
  const double odds = attack.standing ? q / (1 - q) : 0;
  std::vector<double> heads(z + 1);
  std::vector<double> head_blocks(z + 1);
  double longer = 1;
  for (std::size_t head = attack.head_start; head <= z; ++head, longer *= odds) {
    heads[head] = longer * (1 - odds);
    head_blocks[head] = heads[head] * static_cast<double>(head);
  }
  Endings all = giving_up_from(q, heads, *attack.give_up);
  all.blocks -= std::accumulate(head_blocks.begin(), head_blocks.end(), 0.0);
  all.blocks_in_successes -= attack.standing
                                 ? giving_up_from(q, head_blocks, *attack.give_up).chance
                                 : all.chance * static_cast<double>(attack.head_start);
  all.add_success(longer, static_cast<double>(z) / (1 - q));
  return all;
}

/// Its blocks by the last confirmation are negative binomial. From there, the walks that succeed
/// gain |p − q| with each block. Each standing lead below the need is as likely to succeed as any
/// other, since it is as much rarer as it is better.
Endings persisting(double q, const DoubleSpend& attack) {
  const auto z = static_cast<double>(attack.confirmations);
  const std::size_t enough = attack.confirmations + 1 - attack.head_start;
  const double p = 1 - q;
  Endings all;
  all.chance = boost::math::ibeta(static_cast<double>(enough), z, q);
  all.blocks_in_successes = z / p * boost::math::ibeta(static_cast<double>(enough), z + 1, q);
  double log_chance = z * std::log(p);
  for (std::size_t found = 0; found < enough; ++found) {
    const auto own = static_cast<double>(found);
    const auto need = static_cast<double>(enough - found);
    const double chance = std::exp(log_chance + need * std::min(0.0, std::log(q / p)));
    if (attack.standing) {
      all.add_success(chance, z + own);
      all.add_success(chance * need * (1 - q / p), z + own + (need + 1) / 2 / (p - q));
    } else {
      all.add_success(chance, z + own + need / std::abs(p - q));
    }
    log_chance += std::log(q * (z + own) / (own + 1));
  }
  all.blocks = q > p ? all.blocks_in_successes : endless;
  return all;
}

}  // namespace

std::optional<AttackTimes> double_spend_times(double q, const DoubleSpend& attack) {
  if (attack.head_start > attack.confirmations || (attack.standing && q >= 0.5)) {
    const double wait = static_cast<double>(attack.confirmations) / (1 - q);
    return AttackTimes{wait, wait};
  }
  if (!attack.give_up && q == 0.5) return AttackTimes{endless, endless};
  if (attack.give_up && attack.confirmations > usual_confirmations) return std::nullopt;
  const Endings all = attack.give_up ? giving_up(q, attack) : persisting(q, attack);
  if (all.chance < 1e-280) return AttackTimes{.attempt = all.blocks};
  return AttackTimes{all.blocks_in_successes / all.chance, all.blocks};
}

}  // namespace hashrace::models
