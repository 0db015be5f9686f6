// A miner's income is α·pay·y(α), for a yield y. So a further unit is worth to it what it would be
// in the paper's market at the value pay·(y + α·y′), and that market's solver gives the demands.
#include "sim/analysis/game/step.hpp"

#include <cmath>
#include <numeric>
#include <ranges>

#include "sim/prepare/market.hpp"

namespace hashrace::sim::game {
namespace {

constexpr double usual_share_width = 0.05;
constexpr double usual_size_width = 0.15;

/// A smaller miner tries sizes with this share, to find enough blocks.
constexpr double least_probing_share = 0.005;

/// `left_out` may be no part at all. The half block keeps it positive and finite.
double yield_of(const Sample& sample, std::size_t left_out) {
  Takings sum{0.5, 0.5};
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (i % enough_batches == left_out) continue;
    sum.worth += sample[i].worth;
    sum.finds += sample[i].finds;
  }
  return sum.worth / sum.finds;
}

/// The yield as a parabola in the miner's own share.
struct YieldCurve {
  double share = 0;
  double reach = 0;  ///< from there
  double level = 0;
  double slope = 0;
  double bend = 0;

  double marginal(double at) const {
    const double away = std::clamp(at - share, -reach, reach);
    return level + (slope + bend * away) * away + (share + away) * (slope + 2 * bend * away);
  }
};

/// What one team tries, and where its races are among the bouts.
struct Trials {
  double share = 0;
  std::array<double, 2> shifts{};  ///< of the share
  std::optional<std::size_t> of_shares;
  std::array<double, 2> sizes{};
  std::optional<std::size_t> of_sizes;
};

class Prober {
 public:
  Prober(Arena& arena, const Profile& profile, const Probe& how)
      : rules_(arena.rules),
        profile_(profile),
        how_(how),
        teams_(rules_.teams(profile)),
        width_(usual_share_width * how.width) {
    // The first race has two subjects for each team: all of it, and its first.
    if (rules_.demands) bouts_.push_back({profile.powers, profile.sizes});
    for (const Team& team : teams_) lay_out(team);
    for (Bout& bout : bouts_) {
      bout.stream = how.stream;
      if (bout.blocks == 0) bout.blocks = how.blocks;
    }
    samples_ = arena.play(bouts_);
  }

  Profile target(std::size_t left_out) const {
    Profile next = profile_;
    for (std::size_t team = 0; team < teams_.size() && rules_.sizes; ++team) {
      const double size = best_size(team, left_out);
      for (const MinerId id : teams_[team]) next.sizes[id] = size;
    }
    if (rules_.demands) buy(next, left_out);
    return next;
  }

  double reach(const Profile& target) const {
    double furthest = 1;
    for (std::size_t team = 0; team < teams_.size(); ++team) {
      const double shift =
          std::abs(target.powers[teams_[team].front()] / target.total() - trials_[team].share);
      furthest = std::max({furthest, shift / (2 * width_),
                           shift * static_cast<double>(teams_[team].size()) / 0.25});
    }
    return 1 / furthest;
  }

 private:
  void lay_out(const Team& team) {
    const MinerId miner = team.front();
    const double power = profile_.powers[miner];
    const double size = profile_.sizes[miner];
    const double rivals = profile_.total() - power;
    const auto power_for = [&](double share) { return rivals * share / (1 - share); };
    Trials& trials = trials_.emplace_back(Trials{power / profile_.total()});
    if (rules_.demands)
      bouts_.front().subjects.insert(bouts_.front().subjects.end(), {team, {miner}});
    if (rules_.demands && rivals > 0) {
      const double side = trials.share < 0.5 ? width_ : -width_;
      const bool at_edge = std::min(trials.share, 1 - trials.share) < 1.5 * width_;
      trials.shifts = {side, at_edge ? 2 * side : -side};
      trials.of_shares = bouts_.size();
      for (const double shift : trials.shifts)
        bouts_.push_back(moved(profile_, miner, power_for(trials.share + shift), size));
    }
    if (rules_.sizes) {
      const double width = usual_size_width * how_.width * std::max(size, 60.0);
      trials.sizes = {std::max(0.0, size - width), std::min(rules_.largest_size(), size + width)};
      trials.of_sizes = bouts_.size();
      // A size that is held by a bound, or hardly ever used, needs no exact place.
      const bool is_rough =
          size == 0 || size == rules_.largest_size() || rules_.stays_out(profile_, miner);
      for (const double tried : trials.sizes) {
        bouts_.push_back(
            moved(profile_, miner, std::max(power, power_for(least_probing_share)), tried));
        if (is_rough) bouts_.back().blocks = std::min(how_.blocks, 4 * rules_.fewest_blocks());
      }
    }
  }

  /// The pay is known, and the yield is taken to fall exponentially.
  double best_size(std::size_t team, std::size_t left_out) const {
    const Trials& trials = trials_[team];
    const double size = profile_.sizes[teams_[team].front()];
    const double span = trials.sizes[1] - trials.sizes[0];
    const double rate = std::log(yield_of(samples_[*trials.of_sizes + 1][0], left_out) /
                                 yield_of(samples_[*trials.of_sizes][0], left_out)) /
                        span;
    return climb(std::max(0.0, std::floor(size - 1.5 * span)),
                 std::min(rules_.largest_size(), std::ceil(size + 1.5 * span)),
                 [&](double tried) { return rules_.pay(tried) * std::exp(rate * (tried - size)); });
  }

  /// A miner that finds hardly a block has the line through its two trials.
  YieldCurve curve_of(std::size_t team, std::size_t left_out) const {
    const Trials& trials = trials_[team];
    YieldCurve curve{trials.share, 2 * width_, yield_of(samples_[0][2 * team], left_out)};
    if (!trials.of_shares) return curve;
    const auto [near, far] = trials.shifts;
    const double at_near = yield_of(samples_[*trials.of_shares][0], left_out);
    const double at_far = yield_of(samples_[*trials.of_shares + 1][0], left_out);
    curve.slope = (at_far - at_near) / (far - near);
    const double slight = width_ / 5;
    if (trials.share >= slight) {
      const double to_near = (at_near - yield_of(samples_[0][2 * team + 1], left_out)) / near;
      curve.bend = (curve.slope - to_near) / far;
      curve.slope = to_near - curve.bend * near;
    } else if (trials.share * static_cast<double>(teams_[team].size()) < slight) {
      curve.level = at_near - curve.slope * near;
    }
    return curve;
  }

  /// The values depend on the shares that they lead to, so the market is solved several times.
  void buy(Profile& next, std::size_t left_out) const try {
    std::vector<YieldCurve> curves;
    curves.reserve(teams_.size());
    for (std::size_t team = 0; team < teams_.size(); ++team)
      curves.push_back(curve_of(team, left_out));
    models::Market market = rules_.market;
    std::vector<double> shares = shares_of(profile_.powers);
    for (int round = 0; round < 16; ++round) {
      for (std::size_t team = 0; team < teams_.size(); ++team) {
        const double pay = rules_.pay(profile_.sizes[teams_[team].front()]);
        for (const MinerId id : teams_[team])
          market.values[id] = pay * std::max(1e-6, curves[team].marginal(shares[id]));
      }
      models::Equilibrium sold = how_.reprices ? models::best_discriminatory_prices(market)
                                               : models::equilibrium_at(market, profile_.prices);
      for (std::size_t id = 0; id < shares.size(); ++id)
        shares[id] = std::lerp(shares[id], sold.demands[id] / sold.total_demand, 0.7);
      next.powers = std::move(sold.demands);
      next.prices = std::move(sold.prices);
    }
    // The solver sets its largest buyer apart, which may round it away from its team.
    for (const Team& team : how_.reprices ? std::span<const Team>() : teams_) {
      for (const MinerId id : team) next.powers[id] = next.powers[team.back()];
    }
  } catch (const models::NoEquilibrium&) {  // NOLINT(bugprone-empty-catch): the check will tell
  }

  const Rules& rules_;
  const Profile& profile_;
  const Probe& how_;
  std::vector<Team> teams_;
  double width_;  ///< of a share
  std::vector<Trials> trials_;
  std::vector<Bout> bouts_;
  std::vector<std::vector<Sample>> samples_;
};

}  // namespace

double climb(double least, double most, const std::function<double(double)>& payoff) {
  const auto sizes =
      std::views::iota(static_cast<std::uint32_t>(least), static_cast<std::uint32_t>(most));
  const auto peak = std::ranges::partition_point(
      sizes, [&](std::uint32_t size) { return payoff(size + 1.0) > payoff(size); });
  return least + static_cast<double>(peak - sizes.begin());
}

Step probe(Arena& arena, const Profile& profile, const Probe& how) {
  const Prober prober(arena, profile, how);
  Step step{prober.target(enough_batches)};
  for (std::size_t part = 0; part < enough_batches; ++part)
    step.variants.push_back(prober.target(part));
  step.reach = prober.reach(step.target);
  return step;
}

core::StandardError jackknife_error(std::span<const double> variants) {
  const auto count = static_cast<double>(variants.size());
  const double mean = std::accumulate(variants.begin(), variants.end(), 0.0) / count;
  double squares = 0;
  for (const double each : variants) squares += (each - mean) * (each - mean);
  return {std::sqrt(squares * (count - 1) / count), variants.size()};
}

}  // namespace hashrace::sim::game
