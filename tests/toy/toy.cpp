// An analysis in one file and one entry: it tosses a coin at every settled block, by whether
// the gap before that block was below the median.
#include <numbers>
#include <utility>

#include "sim/analysis/analysis.hpp"
#include "sim/engine/archive.hpp"
#include "sim/show/measures.hpp"

namespace hashrace::sim::toy {
namespace {

constexpr auto paths = keys::names("coin");

struct Settings {
  std::uint64_t tosses = 1000;
};

struct Heads : core::RatioSums {};

const KeyTable<Settings>& coin_keys() {
  static const KeyTable<Settings> table(
      "coin", "Tosses a coin.",
      {KeyRow<Settings>("tosses", &Settings::tosses, {Quantity::count, 1, 1e9},
                        "The most in a replication.", {"Tosses", "tosses"})});
  return table;
}

constexpr VerdictKind fairness{.name = "coin",
                               .subject = "the theory of fair coins",
                               .column = "coin_verdict",
                               .against = "coin"};

class Tosser final : public Observer {
 public:
  Tosser(const Race& race, std::uint64_t most)
      : median_(race.block_interval * std::numbers::ln2), most_(most) {}

  void warm_up(std::span<const SettledBlock> blocks) override { last_ = blocks.back().time; }

  void count(std::span<const SettledBlock> blocks) override {
    for (const SettledBlock& block : blocks) {
      if (tosses_ == most_) return;
      ++tosses_;
      heads_ += block.time - std::exchange(last_, block.time) < median_ ? 1 : 0;
    }
  }

  std::string finish() override { return pack(std::pair(heads_, tosses_)); }

 private:
  double median_;
  std::uint64_t most_;
  double last_ = 0;
  std::uint64_t tosses_ = 0;
  std::uint64_t heads_ = 0;
};

class Tosses final : public Inquiry {
 public:
  void add(const Tally& tally, core::Bag& sums) const override {
    const auto [heads, tosses] =
        unpacked<std::pair<std::uint64_t, std::uint64_t>>(tally.counters, "heads");
    sums.get<Heads>().add(static_cast<double>(heads), static_cast<double>(tosses));
  }

  void report(const Plan& /*plan*/, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    const double tosses = totals != nullptr ? totals->of_analyses.find<Heads>()->x : 0;
    result.findings.push_back({paths[0], Json{{"tosses", tosses}}.dump()});
    if (totals == nullptr) return;
    const double p = core::Estimator(true).p_value(*totals->of_analyses.find<Heads>(), 0.5);
    result.verdicts.push_back({.verdict = p < 0.01 ? Verdict::differs : Verdict::agrees,
                               .p_value = p,
                               .kind = &fairness});
  }
};

constexpr std::array heads_measure{
    Measure{.name = "heads",
            .scope = Scope::analysis,
            .section = paths[0],
            .title = "Share of heads",
            .unit = "% of tosses",
            .applies = [](const Subject& s) { return inquiry_of<Tosses>(s.plan) != nullptr; },
            .estimate =
                [](const Observed& o) {
                  return o.estimator.proportion(*o.totals.of_analyses.find<Heads>());
                }}};

constexpr Analysis analysis{
    .paths = paths,
    .key = [] { return asking_for("coin", coin_keys()); },
    .feature = [] { return Feature{.needs = {needs::fixed_difficulty("needs the median gap")}}; },
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      const auto* settings = plan.scenario->asked.find<Settings>();
      if (settings == nullptr) return nullptr;
      plan.race.observations.push_back({"heads", [settings](const Race& race) {
                                          return std::make_unique<Tosser>(race, settings->tosses);
                                        }});
      return std::make_shared<Tosses>();
    },
    .measures = heads_measure,
    .verdict = &fairness,
    .topic = "coin",
    .show =
        [](const Shown& shown) {
          const Measure& heads = heads_measure[0];
          return Topic{.title = "The coin",
                       .rank = Rank::question,
                       .answer = {range_sentence(shown, heads)},
                       .measures = {&heads}};
        }};

}  // namespace
}  // namespace hashrace::sim::toy

#define HASHRACE_MORE_ANALYSES (&toy::analysis)
#include "sim/analysis/list.cpp"
