// How steady the chain is where its difficulty or its hash power moves.

#include <cmath>

#include "sim/analysis/analysis.hpp"
#include "sim/analysis/steadiness/gaps.hpp"
#include "sim/show/measures.hpp"

namespace hashrace::sim::steadiness {
namespace {

struct Sums {
  core::RatioSums waits;  ///< in block intervals
  core::RatioSums long_gaps;
  core::PairedSums difficulties;  ///< their squares and themselves, of the blocks
};

class Steadiness final : public Inquiry {
 public:
  explicit Steadiness(double block_interval) : interval_(block_interval) {}

  bool could_give(const Tally& tally) const override {
    return gaps_in(tally).size() == tally.batches.size();
  }

  void add(const Tally& tally, core::Bag& bag) const override {
    Sums& sums = bag.get<Sums>();
    const std::vector<GapSums> batches = gaps_in(tally);
    for (std::size_t i = 0; i < batches.size(); ++i) {
      const GapSums& batch = batches[i];
      double blocks = 0;
      for (const MinerCount& count : tally.batches[i].miners)
        blocks += static_cast<double>(count.won());
      sums.waits.add(batch.gap_squares / interval_ / interval_ / 2, batch.gaps / interval_);
      sums.long_gaps.add(std::min(static_cast<double>(batch.long_gaps), blocks), blocks);
      sums.difficulties.add(batch.difficulty_squares, blocks, batch.difficulties, blocks);
    }
  }

 private:
  double interval_;
};

const Sums& sums_in(const Observed& o) { return *o.totals.of_analyses.find<Sums>(); }

Measured mean_wait(const Observed& o) {
  const Measured wait = o.estimator.ratio(sums_in(o).waits);
  return wait ? Measured(wait->scaled(o.plan.race.block_interval)) : wait;
}

/// By the delta method, on a log scale.
Measured spread(const Observed& o) {
  const core::PairedSums& sums = sums_in(o).difficulties;
  if (sums.second.y == 0) return std::nullopt;
  const double mean = sums.second.y / sums.second.x;
  const double ratio = sums.first.y / sums.first.x / (mean * mean);
  if (ratio - 1 < 1e-12) return core::Estimate{};
  const double size = std::sqrt(ratio - 1);
  if (sums.first.batches < 2) return core::Estimate{size, 0, core::never};
  const core::StandardError error = core::contrast(sums, 1 / (mean * mean), 2 * ratio / mean, 0);
  const double factor = std::exp(o.estimator.around(0, error).high / (ratio - 1) / 2);
  return core::Estimate{size, size / factor, size * factor};
}

/// The variance of the difficulty over its mean squared, where first order in that will do.
std::optional<double> variance(const Plan& plan) {
  const Race& race = plan.race;
  const bool steady = race.deviants.empty() && !race.sound_difficulties && race.lags.empty() &&
                      race.retarget->memory >= 30 &&
                      std::ranges::max(plan.presolved.delays) <= 0.01 * race.block_interval;
  return steady ? std::optional(1 / race.retarget->memory) : std::nullopt;
}

template <double (*value)(const Race&, double variance)>
constexpr Measure of_chain(Measure measure) {
  measure.scope = Scope::chain;
  measure.applies = [](auto& s) { return inquiry_of<Steadiness>(s.plan) != nullptr; };
  measure.needs = "chain.retarget, or hash power that moves";
  measure.formula = [](auto& s) {
    const auto known = variance(s.plan);
    return known ? std::optional(value(s.plan.race, *known)) : known;
  };
  measure.source = by_theory_alone;
  return measure;
}

// A gap is exponential, with a mean that follows the difficulty.
double expected_wait(const Race& race, double variance) {
  return race.block_interval * race.retarget->pace * (1 + variance);
}
double expected_gaps(const Race& race, double variance) {
  const double x = long_gap / race.retarget->pace;
  return std::exp(-x) * (1 + variance * (x * x - 2 * x) / 2);
}
double expected_spread(const Race& /*race*/, double variance) { return std::sqrt(variance); }

// clang-format off
constexpr Measure declared[]{
    of_chain<expected_wait>({
        .name = "mean_wait", .title = "Mean wait for a block", .quantity = "Mean wait", .unit = "s",
        .caption = "From a random moment to the next accepted block. At a steady difficulty and "
                   "hash power it is the block interval.",
        .estimate = mean_wait}),
    of_chain<expected_gaps>({
        .name = "long_gaps", .title = "Share of long gaps", .quantity = "Long gaps",
        .unit = "% of accepted blocks",
        .caption = "Gaps of over six target intervals. At a steady difficulty and hash power they "
                   "are 0.248%.",
        .estimate = [](auto& o) { return o.estimator.proportion(sums_in(o).long_gaps); }}),
    of_chain<expected_spread>({
        .name = "difficulty_spread", .title = "Spread of the difficulty", .quantity = "Spread",
        .unit = "% of its mean",
        .caption = "The standard deviation over the accepted blocks. The theory is of the long run.",
        .estimate = spread}),
};
// clang-format on

bool compares_rules(const Shown& shown) {
  return std::ranges::any_of(
      shown.axes, [](const SweptKey& axis) { return axis.path.starts_with("chain.retarget"); });
}

/// The steadiest rule is the one with the least mean wait. Others tie with it if their intervals
/// overlap.
Phrase describe_steadiest(Cases points, const Measure& wait) {
  std::erase_if(points, [&](const Case& each) { return !each.simulated(wait); });
  if (points.size() < 2) return {};
  std::ranges::stable_sort(points, {},
                           [&](const Case& each) { return each.simulated(wait).number(); });
  const Field least = points.front().simulated(wait);
  const Field most = points.back().simulated(wait);
  Phrase text =
      phrase("By the mean wait for a block, the chain is {}{}, with {} s, and {}{}, with {} s.",
             as_words(least, "steadiest"), points.front().place(), as_number(least),
             as_words(most, "least steady"), points.back().place(), as_number(most));
  Phrase ties;
  for (const Case& each : std::span(points).subspan(1)) {
    if (each[wait].simulated->low > least.estimate()->high) continue;
    ties = ties.empty() ? each.point_label() : phrase("{}; {}", ties, each.point_label());
  }
  return ties.empty()
             ? text
             : text.then(phrase(
                   "{} {}.", as_words(least, "Within the intervals, these tie with the steadiest:"),
                   ties));
}

Topic show(const Shown& shown) {
  const auto& [wait, gaps, swing] = declared;
  Topic topic{.title = "Steadiness", .measures = {&wait, &gaps, &swing}};
  if (!compares_rules(shown)) {
    topic.answer = {range_sentence(shown, wait).then(range_sentence(shown, swing))};
    return topic;
  }
  const Phrase steadiest = describe_steadiest(Cases::of_points(shown), wait);
  topic.answer = {steadiest.empty() ? range_sentence(shown, wait) : steadiest};
  topic.rank = Rank::steadiness;
  topic.covers = "course";
  topic.own_parts_lead = true;
  topic.tables = {summary_table(
      shown, "How steady the chain is; a long gap is over six target intervals",
      {{"mean wait, s", &wait}, {"long gaps, %", &gaps}, {"difficulty spread, %", &swing}})};
  return topic;
}

}  // namespace

extern constexpr Analysis analysis{
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      Race& race = plan.race;
      if (!race.retarget && !race.moving) return nullptr;
      race.observations.push_back(observing_gaps());
      return std::make_shared<Steadiness>(race.block_interval);
    },
    .measures = declared,
    .topic = "steadiness",
    .show = show};

}  // namespace hashrace::sim::steadiness
