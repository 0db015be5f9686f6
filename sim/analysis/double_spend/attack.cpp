// Which confirmations to attempt, what theory allows at each, and how to draw their blocks.
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "models/network/routes.hpp"
#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/analysis/double_spend/growth.hpp"
#include "sim/analysis/double_spend/held_difficulty.hpp"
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

models::DoubleSpend waiting_for(std::uint64_t confirmations, models::DoubleSpend terms) {
  terms.confirmations = confirmations;
  return terms;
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
    plan_.race = attack_race(plan.race, attacker_, held_interval(plan));
    check_lags();
    growth_ = measure_growth(plan, plan_.race, attacker_);
    plan_.contest = growth_.contest;
  }

  AttackPlan plan(bool whole_curve) {
    plan_.always_wins = always_wins(settings_);
    note_threshold();
    const std::vector<std::uint64_t> probes = bracket(settings_, plan_.needed);
    std::set<std::uint64_t> wanted(probes.begin(), probes.end());
    wanted.insert(settings_.confirmations);
    if (whole_curve) {
      const std::uint64_t last = std::max<std::uint64_t>(
          {10, *wanted.rbegin(), in_reach(plan_.needed.fewest).value_or(0)});
      for (const std::uint64_t each : spread_over(1, last, 10)) wanted.insert(each);
    }
    for (const std::uint64_t confirmations : wanted) {
      const models::DoubleSpend terms = waiting_for(confirmations, settings_);
      if (confirmations == settings_.confirmations) plan_.asked = plan_.curve.size();
      if (std::ranges::count(probes, confirmations) > 0)
        plan_.needed.probes.push_back(plan_.curve.size());
      plan_.curve.push_back({confirmations, plan_.always_wins ? 1 : plan_.contest.least(terms),
                             plan_.always_wins ? 1 : plan_.contest.most(terms),
                             models::nakamoto_chance(share_, confirmations)});
      if (!plan_.always_wins) plan_.attacks.push_back(attack_on(terms));
    }
    if (!settings_.standing) plan_standing();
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

  /// Attempts draw every block that a lag loses.
  void check_lags() const {
    constexpr double longest_lag = 100;
    if (plan_.race.lags.empty()) return;
    const models::Contest contest = contest_in(plan_.race, attacker_);
    if (std::max(contest.lag, contest.shortest_delay) <= longest_lag) return;
    throw InputError(
        settings_.where, "double_spend",
        fmt::format("{} by more than {} times the time between blocks, so that {} chain "
                    "hardly grows; shorten the lag",
                    contest.lag > longest_lag ? "the attacker lags" : "all honest miners lag",
                    longest_lag, contest.lag > longest_lag ? "its" : "their"));
  }

  double held_interval(const Plan& plan) const {
    if (const auto level = held_difficulty(plan)) return *level * plan.race.block_interval;
    throw InputError(settings_.where, "double_spend",
                     "the delays and lags leave chain.retarget no difficulty at which blocks come "
                     "at its pace, so there is no long-run level to hold; shorten them, lengthen "
                     "chain.block_interval, or remove chain.retarget");
  }

  /// A standing lead grows without end, whether or not the attacker would give up later.
  bool wins_at(double delay, const models::DoubleSpend& terms) const {
    return (terms.standing || !terms.give_up) && share_ >= models::even_share(delay);
  }
  bool always_wins(const models::DoubleSpend& terms) const {
    return wins_at(growth_.least_delay, terms);
  }

  void note_threshold() {
    if (plan_.always_wins) {
      const char* loss = plan_.race.lags.empty() ? ", who lose blocks to forks"
                                                 : ", who lose blocks to forks or lag";
      roster_.notes.push_back(fmt::format(
          "With {:.4g}% of the hash power, {} grows its chain at least as fast as the honest "
          "miners{}, so {}: no number of confirmations is safe.{}",
          100 * share_, quote(settings_.attacker), share_ < 0.5 ? loss : "",
          settings_.standing ? "its standing lead has no end" : "in the end it always overtakes",
          settings_.standing ? "" : " Set double_spend.give_up for an attacker that stops."));
    } else if (wins_at(growth_.most_delay, settings_)) {
      roster_.notes.push_back(
          fmt::format("The hash share of {} is too near that from which it always wins to tell the "
                      "two apart, so its chance may be as high as 1.",
                      quote(settings_.attacker)));
    }
  }

  /// The most confirmations to attempt. Beyond them, those that are needed come from theory alone.
  std::uint64_t reach() const {
    return std::max(settings_.confirmations, models::usual_confirmations);
  }

  std::optional<std::uint64_t> in_reach(std::optional<std::uint64_t> confirmations) const {
    return confirmations <= reach() ? confirmations : std::nullopt;
  }

  /// Sets the bounds of `needed`, and returns the confirmations to probe between them.
  std::vector<std::uint64_t> bracket(const models::DoubleSpend& terms, Needed& needed) const {
    if (always_wins(terms)) return {};
    const models::Contest& contest = plan_.contest;
    needed.fewest = models::confirmations_for(
        settings_.risk, [&](auto count) { return contest.least(waiting_for(count, terms)); });
    if (!needed.fewest) return {};
    needed.most = models::confirmations_for(
        settings_.risk, [&](auto count) { return contest.most(waiting_for(count, terms)); });
    const auto bound = in_reach(needed.most);
    if (!in_reach(needed.fewest) || bound == needed.fewest) return {};
    // It is taken neither to give up, nor to lag by more than the honest chain does.
    const auto likely = in_reach(models::confirmations_for(settings_.risk, [&](auto count) {
      return models::double_spend_chance(share_, std::max(0.0, growth_.most_delay),
                                         {count, terms.head_start, {}, terms.standing});
    }));
    if (!likely && !bound) return {};
    const std::uint64_t beyond = likely ? *likely + *likely / 4 + 1 : reach();
    const std::uint64_t last = std::min(beyond, bound.value_or(reach()));
    return spread_over(*needed.fewest, std::max(last, *needed.fewest), 6);
  }

  void plan_standing() {
    const models::DoubleSpend terms{.give_up = settings_.give_up, .standing = true};
    for (const std::uint64_t confirmations : bracket(terms, plan_.needed_if_standing)) {
      // The bound needs no probe, unless it is the end of a line between two.
      if (confirmations == plan_.needed_if_standing.most &&
          plan_.attacks.back().terms.confirmations + 1 == confirmations)
        break;
      plan_.needed_if_standing.probes.push_back(plan_.attacks.size());
      plan_.attacks.push_back(attack_on(waiting_for(confirmations, terms)));
    }
  }

  /// The rest of the curve gets an eighth of the attempts.
  Attack attack_on(const models::DoubleSpend& terms) const {
    const bool asked =
        terms.confirmations == settings_.confirmations && terms.standing == settings_.standing;
    const std::uint64_t pieces = scenario_.simulation.replications * (asked ? 1 : 8);
    return {.attacker = attacker_,
            .terms = terms,
            .attempts = (settings_.attempts + pieces - 1) / pieces,
            .early_share = std::max(share_, models::even_share(growth_.delay)),
            .late_share = models::catching_up_share(share_, growth_.delay),
            .odds = share_ / models::catching_up_share(share_, growth_.most_delay),
            .lead = lead_for(terms, 0.7 * std::sqrt(static_cast<double>(terms.confirmations)))};
  }

  /// What the attacker gains or loses on the honest chain with each block.
  double drift() const { return 2 * std::abs(share_ - models::even_share(growth_.delay)); }

  /// The leads that are tried have at least their true mean, and at least `mean`. Those that
  /// succeed are as long as the spread of the race, which grows with the root of the confirmations.
  StandingLead lead_for(const models::DoubleSpend& terms, double mean) const {
    if (!terms.standing) return {};
    const auto longest = static_cast<double>(terms.confirmations);
    const double true_odds = share_ / models::catching_up_share(share_, growth_.delay);
    const double odds = std::min(std::max(true_odds, mean / (1 + mean)), 1 - 0.25 / (1 + longest));
    const double delay = std::max(growth_.delay + plan_.contest.lag, plan_.contest.lag);
    const double settling = delay > 0 ? std::min(3 + 16 * delay + 4 * delay * delay, 1000.0) : 0;
    const double climb = std::min(1 / (1 - odds), longest) / std::max(drift(), 0.005);
    return {models::catching_up_share(share_, growth_.delay), static_cast<std::uint64_t>(settling),
            odds, static_cast<std::uint64_t>(settling + climb)};
  }

  /// Where attempts are long they are fewer, so that timing takes a small part of a run.
  Attack timed(Attack attack, double lead) const {
    const double limit = settings_.give_up ? static_cast<double>(*settings_.give_up) : core::never;
    const auto usual = static_cast<double>(attack.blocks_each());
    const double blocks = usual + std::min(lead / drift(), lead * limit);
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
    models::DoubleSpend terms = settings_;
    if (terms.standing && plan_.always_wins) terms = {terms.confirmations, terms.confirmations + 1};
    const Attack tilted = attack_on(terms);
    const bool sure = terms.head_start > terms.confirmations;
    effort = {.ends = settings_.give_up || plan_.always_wins || sure,
              .share = share_,
              .interval = plan_.race.block_interval,
              .without_delay = models::double_spend_times(share_, settings_)};
    if (!settings_.give_up && !sure && growth_.is_nearly_even(share_)) return;
    const double spread = 1 + std::sqrt(static_cast<double>(settings_.confirmations));
    effort.attacks = {timed(tilted, spread)};
    if (!effort.ends || (tilted.early_share == share_ && tilted.late_share == share_)) return;
    Attack plain = tilted;
    plain.early_share = plain.late_share = share_;
    plain.lead = lead_for(terms, 0);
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

Race at_fixed_difficulty(Race race, double block_interval) {
  race.block_interval = block_interval;
  race.retarget.reset();
  race.watched.reset();
  race.real_work.reset();  // nobody can hash a weighted draw
  race.uncles.reset();     // they add no work to a chain
  return race;
}

Race attack_race(Race race, MinerId attacker, double block_interval) {
  race = at_fixed_difficulty(std::move(race), block_interval);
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
  Effort& effort = attack.effort;
  if (plan.presolved.market || plan.roster.miners[attack.attacker].group->cost) {
    effort.cost =
        plan.bill(attack.attacker) / effort.share * (effort.interval / plan.race.block_interval);
  }
  return attack;
}

}  // namespace hashrace::sim
