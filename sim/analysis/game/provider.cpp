#include "sim/analysis/game/provider.hpp"

#include <cmath>

namespace hashrace::sim::game {
namespace {

/// The profit after a few more steps. Profiles that are compared take them on the same streams, so
/// that what is left of their own luck fades.
class Profits {
 public:
  using Streams = std::array<std::uint64_t, 3>;

  static Streams fresh_streams(Arena& arena) {
    return {arena.fresh_stream(), arena.fresh_stream(), arena.fresh_stream()};
  }

  Profits(Arena& arena, Profile profile, std::uint64_t blocks, const Streams& streams) {
    const Rules& rules = arena.rules;
    // Sizes follow demands a step late.
    for (const std::uint64_t stream : std::span(streams).last(rules.sizes ? 2 : 1)) {
      const Step step = probe(arena, profile, {blocks / 2, stream});
      advance(rules, profile, step.target, step.reach);
    }
    const Step step = probe(arena, profile, {blocks, streams.front()});
    value = rules.profit(step.target);
    drift_ = value - rules.profit(profile);
    for (const Profile& variant : step.variants) variants_.push_back(rules.profit(variant));
  }

  core::StandardError error() const { return error_of(variants_, drift_); }

  core::StandardError error_against(const Profits& other) const {
    std::vector<double> differences(variants_.size());
    std::ranges::transform(variants_, other.variants_, differences.begin(), std::minus());
    return error_of(differences, drift_ - other.drift_);
  }

  double value = 0;

 private:
  /// The jackknife sees the last step's noise, and not the way that is still to go.
  static core::StandardError error_of(std::span<const double> variants, double drift) {
    core::StandardError error = jackknife_error(variants);
    error.size = std::hypot(error.size, drift / 2);
    return error;
  }

  double drift_ = 0;  ///< in the last step
  std::vector<double> variants_;
};

/// Theories may give alike miners slightly different prices, which are not worth a team each.
Profile at_prices_of(const Rules& rules, const Profile& theory, const Theories& theories) {
  Profile profile = theories.start;
  profile.prices = theory.prices;
  profile.powers = theory.powers;
  for (MinerId id = 0; id < rules.kinds.size(); ++id) {
    for (MinerId earlier = 0; earlier < id; ++earlier) {
      if (rules.kinds[earlier] != rules.kinds[id] ||
          std::abs(profile.prices[earlier] - theory.prices[id]) > 0.01 * theory.prices[id])
        continue;
      profile.prices[id] = profile.prices[earlier];
      profile.powers[id] = profile.powers[earlier];
      break;
    }
  }
  rules.tidy(profile);
  return profile;
}

class Pricer {
 public:
  Pricer(Arena& arena, const Theories& theories)
      : arena_(arena),
        rules_(arena.rules),
        market_(rules_.market),
        theories_(theories),
        blocks_(std::max(rules_.effort() / 16, enough_batches)),
        streams_(Profits::fresh_streams(arena)) {}

  Check search() {
    if (rules_.scenario.market->pricing == Pricing::uniform) {
      offer(theories_.start);
      scan();
    } else {
      reprice();
      if (theories_.forks) offer(at_prices_of(rules_, *theories_.forks, theories_));
      offer(at_prices_of(rules_, theories_.paper, theories_));
      invite();
      nudge();
    }
    return best_;
  }

 private:
  /// Prices at which the miners settle beat all others. A gain must stand out from the noise.
  /// Where `is_near`, the miners are taken to need no jump unless the prices look better.
  bool offer(Profile profile, bool is_near = false) {
    ++offers_;
    const auto beats = [&](const Profits& profits) {
      return profits.value - profits_->value >
             2 * profits.error_against(*profits_).size + 1e-4 * std::abs(profits_->value);
    };
    if (is_near) {
      profile = refine(arena_, profile, rules_.fewest_blocks());
      if (!best_.fails() && !beats({arena_, profile, blocks_, streams_})) return false;
    }
    Check settled = roughly_settle(arena_, profile);
    latest_ = settled.profile;
    Profits profits(arena_, settled.profile, blocks_, streams_);
    if (profits_ && (settled.fails() == best_.fails() ? !beats(profits) : settled.fails()))
      return false;
    best_ = std::move(settled);
    profits_ = std::move(profits);
    return true;
  }

  /// The same shares, at prices so many times higher.
  Profile scaled(Profile profile, double factor) const {
    for (double& price : profile.prices) price = std::min(price * factor, market_.max_price);
    for (MinerId id = 0; id < profile.powers.size(); ++id) {
      double& power = profile.powers[id];
      if (power > market_.min_demand) power = rules_.bounded_demand(profile, id, power / factor);
    }
    return profile;
  }

  /// While no bound holds a demand that counts, a lower price only sells more for the same revenue.
  bool is_held(const Profile& profile) const {
    const auto at_least =
        static_cast<double>(std::ranges::count(profile.powers, market_.min_demand));
    return std::ranges::max(profile.powers) == market_.max_demand ||
           at_least * market_.min_demand > 0.005 * profile.total();
  }

  void scan() {
    constexpr double factor = 0.85;
    const double cost = market_.unit_cost;
    const double most = market_.max_demand * static_cast<double>(rules_.kinds.size());
    bool lowered = false;
    Profile profile = scaled(latest_, factor);
    for (int step = 0; step < 200 && offers_ < most_offers; ++step) {
      const double price = profile.prices.front();
      if (price <= cost || (price - cost) * most <= profits_->value) break;
      if (is_held(profile)) {
        lowered |= offer(profile);
        profile = latest_;
      }
      profile = scaled(profile, factor);
    }
    for (double step = std::sqrt(factor); lowered && step < 0.995; step = std::sqrt(step)) {
      if (!offer(scaled(best_.profile, 1 / step), true)) offer(scaled(best_.profile, step), true);
    }
  }

  /// The paper's solver prices the miners by what a further unit is worth to each in the race.
  void reprice() {
    Profile profile = theories_.start;
    for (const std::uint64_t quarters : {1, 1, 4, 16}) {
      profile =
          probe(arena_, profile, {blocks_ / 4 * quarters, arena_.fresh_stream(), 1, true}).target;
      rules_.tidy(profile);
    }
    offer(profile);
  }

  /// With one team's price so many times higher. If none is left at the cap, all rise.
  std::optional<Profile> with_price(std::size_t team, double factor) const {
    if (team >= best_.teams.size() || offers_ >= most_offers) return std::nullopt;
    Profile profile = best_.profile;
    for (const MinerId id : best_.teams[team]) {
      profile.prices[id] *= factor;
      profile.powers[id] = rules_.bounded_demand(profile, id, profile.powers[id]);
    }
    const double highest = std::ranges::max(profile.prices);
    if (highest > market_.max_price || (highest > 0 && !is_held(profile))) {
      profile = scaled(profile, market_.max_price / highest);
    }
    return profile;
  }

  /// A miner that stays out may come in only at a much lower price.
  void invite() {
    for (std::size_t team = 0; team < best_.teams.size(); ++team) {
      for (const double factor : {0.85, 0.7, 0.5, 0.3}) {
        const auto profile = with_price(team, factor);
        if (profile && rules_.stays_out(best_.profile, best_.teams[team].front())) offer(*profile);
      }
    }
  }

  void nudge() {
    for (const double step : {1.08, 1.03}) {
      for (std::size_t team = 0; team < best_.teams.size() && best_.teams.size() > 1; ++team) {
        for (const double factor : {step, 1 / step}) {
          bool gained = false;
          for (auto profile = with_price(team, factor); profile && offer(*profile, true);
               profile = with_price(team, factor))
            gained = true;
          if (gained) break;
        }
      }
    }
  }

  static constexpr int most_offers = 32;

  Arena& arena_;
  const Rules& rules_;
  const models::Market& market_;
  const Theories& theories_;
  std::uint64_t blocks_;  ///< these two for every estimate of a profit
  Profits::Streams streams_;
  int offers_ = 0;
  Check best_;
  std::optional<Profits> profits_;
  Profile latest_;
};

}  // namespace

bool sets_prices(const Rules& rules) {
  return rules.demands && rules.scenario.market->pricing != Pricing::fixed;
}

Check set_prices(Arena& arena, const Theories& theories) {
  return Pricer(arena, theories).search();
}

Accounts audit(Arena& arena, const Check& answer, const Theories& theories) {
  const Rules& rules = arena.rules;
  const std::uint64_t blocks =
      std::max(rules.effort() / (rules.plan.race.network ? 32 : 4), enough_batches);
  const Profits::Streams streams = Profits::fresh_streams(arena);
  core::Estimator estimator(false);
  const Profits best(arena, answer.profile, blocks, streams);
  // Choices that did not settle have no equilibrium nearby whose profit could be estimated.
  Accounts accounts{
      estimator.around(answer.fails() ? rules.profit(answer.profile) : best.value, best.error())};
  const auto believe = [&](const Profile& theory) {
    Belief belief{rules.profit(theory), accounts.profit, {}, !answer.fails()};
    if (!sets_prices(rules) || theory.prices == answer.profile.prices) return belief;
    const Check rough = roughly_settle(arena, at_prices_of(rules, theory, theories));
    const Profits got(arena, rough.fails() ? rough.profile : refine(arena, rough.profile, blocks),
                      blocks, streams);
    belief.loss = estimator.around(best.value - got.value, best.error_against(got));
    belief.profit = estimator.around(got.value, got.error());
    belief.found = !rough.fails();
    return belief;
  };
  accounts.paper = believe(theories.paper);
  if (theories.forks) accounts.forks = believe(*theories.forks);
  return accounts;
}

}  // namespace hashrace::sim::game
