// Which confirmations to attempt, what theory allows at each, and how to draw their blocks.
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "models/network/routes.hpp"
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/analysis/double_spend/growth.hpp"
#include "sim/analysis/double_spend/honest_delay.hpp"

namespace hashrace::sim {
namespace {

/// At most `count` whole numbers, evenly spread from `first` to `last`.
std::vector<std::uint64_t> spread_over(std::uint64_t first, std::uint64_t last,
                                       std::uint64_t count) {
  const std::uint64_t steps = std::min(last - first, count - 1);
  std::vector<std::uint64_t> values{first};
  for (std::uint64_t step = 1; step <= steps; ++step)
    values.push_back(first + (last - first) * step / steps);
  return values;
}

class AttackPlanner {
 public:
  explicit AttackPlanner(Plan& plan)
      : scenario_(*plan.scenario),
        settings_(*scenario_.asked.find<DoubleSpendSettings>()),
        roster_(plan.roster),
        attacker_(miner_named(roster_, settings_.attacker, settings_.where, key, false)),
        share_(plan.race.hash_shares[attacker_]) {
    check_attacker();
    plan_.attacker = attacker_;
    plan_.race = attack_race(plan.race, attacker_);
    growth_ = measure_growth(plan, plan_.race, attacker_);
  }

  AttackPlan plan(bool whole_curve) {
    plan_.always_wins = !settings_.give_up && share_ >= models::even_share(growth_.least_delay);
    note_threshold();
    std::set<std::uint64_t> wanted{settings_.confirmations};
    if (!plan_.always_wins) bracket_needed();
    wanted.insert(plan_.probes.begin(), plan_.probes.end());
    if (whole_curve) {
      const std::uint64_t last = std::max<std::uint64_t>(
          {10, *wanted.rbegin(), in_reach(plan_.fewest_needed).value_or(0)});
      for (const std::uint64_t each : spread_over(1, last, 10)) wanted.insert(each);
    }
    for (const std::uint64_t confirmations : wanted) {
      if (confirmations == settings_.confirmations) plan_.asked = plan_.curve.size();
      plan_.curve.push_back({confirmations, plan_.always_wins ? 1 : least_chance(confirmations),
                             most_chance(confirmations),
                             models::nakamoto_chance(share_, confirmations)});
      if (!plan_.always_wins) plan_.attacks.push_back(attack_at(confirmations));
    }
    plan_effort();
    return std::move(plan_);
  }

 private:
  static constexpr const char* key = "double_spend.attacker";

  void check_attacker() const {
    const auto refuse = [&](std::string_view why) {
      throw InputError(settings_.where, key, fmt::format("{} {}", quote(settings_.attacker), why));
    };
    if (share_ < 1e-100) refuse("has no hash power; give it some, or name another miner");
    if (share_ > 1 - 1e-12)
      refuse("has all the hash power, so no payment is ever confirmed; add other miners");
    const auto& network = roster_.network;
    if (network && network->miners_at[network->senders[attacker_].node].size() > 1) {
      refuse("relays nothing, and so cannot share its node; give it one of its own");
    }
  }

  void note_threshold() {
    if (plan_.always_wins) {
      roster_.notes.push_back(
          fmt::format("With {:.4g}% of the hash power, {} grows its chain at least as fast as the "
                      "honest miners{}, so in the end it always overtakes: no number of "
                      "confirmations is safe. Set double_spend.give_up for an attacker that stops.",
                      100 * share_, quote(settings_.attacker),
                      share_ < 0.5 ? ", who lose blocks to forks" : ""));
    } else if (!settings_.give_up && share_ >= models::even_share(growth_.most_delay)) {
      roster_.notes.push_back(
          fmt::format("The hash share of {} is too near that from which it always wins to tell the "
                      "two apart, so its chance may be as high as 1.",
                      quote(settings_.attacker)));
    }
  }

  models::DoubleSpend terms_at(std::uint64_t confirmations) const {
    return {confirmations, settings_.head_start, settings_.give_up};
  }

  double least_chance(std::uint64_t confirmations) const {
    return models::double_spend_chance(share_, 0, terms_at(confirmations));
  }

  double most_chance(std::uint64_t confirmations) const {
    if (plan_.always_wins) return 1;
    return std::max(
        least_chance(confirmations),
        models::double_spend_chance(share_, growth_.longest_delay, terms_at(confirmations)));
  }

  /// The most confirmations to attempt. Beyond them, those that are needed come from theory alone.
  std::uint64_t reach() const {
    return std::max(settings_.confirmations, models::usual_confirmations);
  }

  std::optional<std::uint64_t> in_reach(std::optional<std::uint64_t> confirmations) const {
    return confirmations <= reach() ? confirmations : std::nullopt;
  }

  std::optional<std::uint64_t> needed_if_it_persists(double delay) const {
    return in_reach(models::confirmations_for(settings_.risk, [&](std::uint64_t count) {
      return models::double_spend_chance(share_, delay, {count, settings_.head_start});
    }));
  }

  void bracket_needed() {
    plan_.fewest_needed = models::confirmations_for(
        settings_.risk, [&](std::uint64_t count) { return least_chance(count); });
    if (!plan_.fewest_needed) return;
    plan_.most_needed = models::confirmations_for(
        settings_.risk, [&](std::uint64_t count) { return most_chance(count); });
    if (in_reach(plan_.fewest_needed) && (growth_.longest_delay > 0 || plan_.race.network))
      place_probes();
  }

  void place_probes() {
    const auto bound = in_reach(plan_.most_needed);
    if (bound == plan_.fewest_needed) return;
    const auto likely = needed_if_it_persists(growth_.most_delay);
    if (!likely && !bound) return;
    const std::uint64_t beyond = likely ? *likely + *likely / 4 + 1 : reach();
    const std::uint64_t last = std::min(beyond, bound.value_or(reach()));
    plan_.probes = spread_over(*plan_.fewest_needed, std::max(last, *plan_.fewest_needed), 6);
  }

  /// The rest of the curve gets an eighth of the attempts.
  Attack attack_at(std::uint64_t confirmations) const {
    const std::uint64_t pieces =
        scenario_.simulation.replications * (confirmations == settings_.confirmations ? 1 : 8);
    return {.attacker = attacker_,
            .terms = terms_at(confirmations),
            .attempts = (settings_.attempts + pieces - 1) / pieces,
            .early_share = std::max(share_, models::even_share(growth_.delay)),
            .late_share = models::catching_up_share(share_, growth_.delay),
            .odds = share_ / models::catching_up_share(share_, growth_.most_delay)};
  }

  /// Where attempts are long they are fewer, so that timing takes a small part of a run.
  Attack timed(Attack attack, double lead) const {
    const double drift = 2 * std::abs(share_ - models::even_share(growth_.delay));
    const double limit = settings_.give_up ? static_cast<double>(*settings_.give_up) : core::never;
    const auto usual = static_cast<double>(attack.blocks_each());
    const double blocks = usual + std::min(lead / drift, lead * limit);
    const double wanted = static_cast<double>(settings_.attempts) / (plan_.always_wins ? 1 : 8);
    const double affordable =
        wanted * (plan_.race.network ? usual : std::max(usual, 800.0)) / blocks;
    attack.attempts = static_cast<std::uint64_t>(
        std::ceil(std::min(wanted, std::max(affordable, 200.0)) /
                  static_cast<double>(scenario_.simulation.replications)));
    return attack;
  }

  void plan_effort() {
    Effort& effort = plan_.effort;
    const Attack tilted = attack_at(settings_.confirmations);
    const bool sure = settings_.head_start > settings_.confirmations;
    effort = {.ends = settings_.give_up || plan_.always_wins || sure,
              .share = share_,
              .without_delay = models::double_spend_times(share_, tilted.terms)};
    if (!settings_.give_up && !sure && growth_.is_nearly_even(share_)) return;
    const double spread = 1 + std::sqrt(static_cast<double>(settings_.confirmations));
    effort.attacks = {timed(tilted, spread)};
    if (!effort.ends || (tilted.early_share == share_ && tilted.late_share == share_)) return;
    Attack plain = tilted;
    plain.early_share = plain.late_share = share_;
    effort.attacks.push_back(timed(plain, static_cast<double>(settings_.give_up.value_or(1))));
  }

  const Scenario& scenario_;
  const DoubleSpendSettings& settings_;
  Roster& roster_;
  MinerId attacker_;
  double share_;
  AttackPlan plan_;
  Growth growth_;
};

}  // namespace

Race attack_race(Race race, MinerId attacker) {
  race.watched.reset();
  race.real_work.reset();  // nobody can hash a weighted draw
  race.uncles.reset();     // they add no work to a chain
  if (const auto& network = race.network) {
    race.routes = std::make_shared<models::Routes>(network->graph, network->senders,
                                                   std::vector<std::size_t>{attacker}, race.tick());
    // Blocks may take far longer than in the race, round the attacker's node.
    std::ranges::fill(race.reach, longest_honest_delay(race, attacker) * race.block_interval);
  }
  return race;
}

AttackPlan plan_attack(Plan& plan, bool whole_curve) {
  AttackPlan attack = AttackPlanner(plan).plan(whole_curve);
  if (plan.presolved.market || plan.roster.miners[attack.attacker].group->cost)
    attack.effort.cost = plan.bill(attack.attacker) / attack.effort.share;
  return attack;
}

}  // namespace hashrace::sim
