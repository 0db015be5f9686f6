#include "sim/analysis/deep_forks/deep_forks.hpp"

#include "sim/estimate/json_values.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

constexpr auto deep_fork_paths = keys::names("chain.fork_depths", "chain.fork_risk");

Json risks_json(const ForkSums& sums, const core::Estimator& estimator) {
  Json json;
  for (const ForkRisk& risk : sums.risks(estimator)) {
    json.push_back({{"depth", risk.depth},
                    {"count", risk.count},
                    {"per_block", estimate_json(risk.per_block)},
                    {"seconds_between", estimate_json(risk.seconds)}});
  }
  return json;
}

/// The engine counts forks as it settles them.
class ForkInquiry final : public Inquiry {
 public:
  struct Sums {
    Depths depths;
    ForkSums all;
    ForkSums adopted;
  };

  bool could_give(const Tally& tally) const override {
    return std::max(tally.batch_forks.size(), tally.batch_adopted.size()) <= tally.batches.size();
  }

  void add(const Tally& tally, core::Bag& bag) const override {
    Sums& sums = bag.get<Sums>();
    // A saved tally that lacks them is kept only if no fork has a second block.
    const Depths& depths = tally.fork_depths ? *tally.fork_depths : tally.reorg_depths;
    for (const auto& [depth, count] : depths) sums.depths[depth] += count;
    const auto add_to = [&](ForkSums& risks, const Depths& whole,
                            std::span<const Depths> by_batch) {
      if (by_batch.empty()) risks.add(whole, tally.batches);
      for (std::size_t i = 0; i < by_batch.size(); ++i)
        risks.add(by_batch[i], std::span(tally.batches).subspan(i, 1));
    };
    add_to(sums.all, depths, tally.batch_forks);
    // With honest miners alone, every block was adopted by its finder.
    add_to(sums.adopted, tally.adopted_depths ? *tally.adopted_depths : depths,
           tally.adopted_depths ? tally.batch_adopted : tally.batch_forks);
  }

  void report(const Plan& plan, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    if (totals == nullptr) return;
    const Sums& sums = *totals->of_analyses.find<Sums>();
    result.findings.push_back({deep_fork_paths[0], depths_json(sums.depths).dump()});
    if (plan.race.stale_rule == StaleRule::longest_chain) {
      // A fork counts once, however many blocks it has.
      const auto estimator = estimator_of_events(plan.race, *totals);
      const Json risks{{"all", risks_json(sums.all, estimator)},
                       {"adopted", risks_json(sums.adopted, estimator)}};
      result.findings.push_back({deep_fork_paths[1], risks.dump()});
    }
  }
};

template <std::uint64_t depth>
std::optional<double> forks_of_depth(const PointResult& point) {
  if (point.finding(deep_fork_paths[1]) == nullptr) return std::nullopt;
  return forks_at_least(found_at(point, deep_fork_paths[0]), depth);
}

constexpr PointField depth_fields[]{{"forks_depth_1", forks_of_depth<1>},
                                    {"forks_depth_2", forks_of_depth<2>},
                                    {"forks_depth_3", forks_of_depth<3>},
                                    {"forks_depth_6", forks_of_depth<6>},
                                    {"forks_depth_10", forks_of_depth<10>}};

}  // namespace

std::uint64_t forks_at_least(const Json& depths, std::uint64_t depth) {
  std::uint64_t count = 0;
  for (auto entry = depths.begin(); entry != depths.end(); ++entry)
    count += std::stoull(entry.key()) >= depth ? entry->get<std::uint64_t>() : 0;
  return count;
}

extern constexpr Analysis deep_forks_analysis{
    .paths = deep_fork_paths,
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      plan.race.forks_by_batch = plan.race.stale_rule == StaleRule::longest_chain &&
                                 plan.scenario->simulation.replications == 1 &&
                                 plan.race.batches > 1;
      return std::make_shared<ForkInquiry>();
    },
    .point_fields = depth_fields,
    .topic = "fork_risk",
    .show = show_deep_forks,
    .charts = deep_fork_charts};

}  // namespace hashrace::sim
