// The predictions of a hypothesis, each beside what was simulated.
#include "sim/analysis/hypothesis/hypothesis.hpp"

namespace hashrace::sim::hypothesis {
namespace {

const Predicted& predicted_in(const Plan& plan) { return *inquiry_of<Predicted>(plan); }

Measured simulated_win_rate(const Observed& o) {
  const Measured stale = follows_from_stale_rate(o.plan.race, o.miner)
                             ? o.estimator.proportion(o.totals.stale_blocks(o.miner))
                             : std::nullopt;
  if (!stale) return o.estimator.proportion(o.totals.wins(o.miner));
  return core::Estimate{1 - stale->mean, 1 - stale->high, 1 - stale->low}.scaled(
      o.plan.race.hash_shares[o.miner]);
}

template <Rate rate>
constexpr Measure predicting(Measure measure) {
  measure.section = paths[0];
  measure.applies = [](auto& s) { return predicted_in(s.plan).of(rate, s.miner).has_value(); };
  measure.formula = [](auto& s) { return predicted_in(s.plan).of(rate, s.miner); };
  measure.source.label = "hypothesis";
  return measure;
}

// clang-format off
}  // namespace

constexpr std::array<Measure, rates.size() + 1> declared{
    predicting<win_rate>({
        .name = "hypothesis.win_rate", .title = "Win rate, by your hypothesis",
        .quantity = "Win rate", .unit = "% of all blocks found",
        .caption = "At a fixed difficulty it is simulated as α·(1 − stale rate), which leaves out "
                   "the luck of who finds a block.",
        .estimate = simulated_win_rate}),
    predicting<stale_rate>({
        .name = "hypothesis.stale_rate", .title = "Stale rate, by your hypothesis",
        .quantity = "Stale rate", .unit = "% of own blocks",
        .caption = "A miner's stale blocks ÷ the blocks it found.",
        .estimate = [](auto& o) { return o.estimator.proportion(o.totals.stale_blocks(o.miner)); },
        .kind = Kind::loss}),
    predicting<share>({
        .name = "hypothesis.share", .title = "Share of the chain, by your hypothesis",
        .quantity = "Share", .unit = "% of accepted blocks",
        .caption = "A miner's accepted blocks ÷ all accepted blocks.",
        .estimate = [](auto& o) { return o.estimator.proportion(o.totals.share(o.miner)); }}),

    Measure{.name = "overall_stale_rate", .scope = Scope::analysis, .section = paths[0],
     .title = "Overall stale rate, by your hypothesis", .quantity = "Stale rate",
     .unit = "% of all blocks found", .caption = "Each miner counts by its hash share.",
     .applies = [](auto& s) {
       const Predicted* predicted = inquiry_of<Predicted>(s.plan);
       return predicted != nullptr && predicted->tests_all() && predicted->of(stale_rate, 0);
     },
     .estimate = [](auto& o) { return o.estimator.proportion(o.totals.all_stale); },
     .formula = [](auto& s) { return overall_rate(s.plan, predicted_in(s.plan).values[stale_rate]); },
     .source = {"hypothesis", "predicted_overall_stale_rate"}},
};
// clang-format on

}  // namespace hashrace::sim::hypothesis
