// An analysis in one file and one entry: it tosses a coin beside each replication.
#include "sim/analysis/analysis.hpp"
#include "sim/run/archive.hpp"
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
                        "In each replication.", {"Tosses", "tosses"})});
  return table;
}

constexpr VerdictKind fairness{.name = "coin",
                               .subject = "the theory of fair coins",
                               .column = "coin_verdict",
                               .against = "coin"};

class Tosses final : public Inquiry {
 public:
  explicit Tosses(std::uint64_t count) : count_(count) {}

  void play(const Plan& plan, std::uint64_t first, std::span<Tally> tallies,
            const PlayOptions& /*options*/) const override {
    for (Tally& tally : tallies) {
      core::Random random(plan.race.seed, core::Purpose::attempts, first++);
      std::uint64_t heads = 0;
      for (std::uint64_t toss = 0; toss < count_; ++toss) heads += random() >> 63U;
      tally.counters["heads"] = pack(heads);
    }
  }

  void add(const Tally& tally, core::Bag& sums) const override {
    sums.get<Heads>().add(static_cast<double>(unpacked<std::uint64_t>(tally.counters, "heads")),
                          static_cast<double>(count_));
  }

  void report(const Plan& /*plan*/, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    result.findings.push_back({paths[0], Json{{"sides", 2}}.dump()});
    if (totals == nullptr) return;
    const double p = core::Estimator(true).p_value(*totals->of_analyses.find<Heads>(), 0.5);
    result.verdicts.push_back({.verdict = p < 0.01 ? Verdict::differs : Verdict::agrees,
                               .p_value = p,
                               .kind = &fairness});
  }

 private:
  std::uint64_t count_;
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
                },
            .about = About::own}};

constexpr Analysis analysis{
    .paths = paths,
    .key = [] { return asking_for("coin", coin_keys()); },
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      const auto* settings = plan.scenario->asked.find<Settings>();
      return settings != nullptr ? std::make_shared<Tosses>(settings->tosses) : nullptr;
    },
    .measures = heads_measure,
    .verdict = &fairness,
    .topic = "coin",
    .show =
        [](const Shown& shown) {
          const Measure& heads = measure_named("heads", false);
          return Topic{.title = "The coin",
                       .rank = Rank::question,
                       .answer = {range_sentence(shown, heads)},
                       .measures = {&heads}};
        }};

}  // namespace
}  // namespace hashrace::sim::toy

#define HASHRACE_MORE_ANALYSES (&toy::analysis)
#include "sim/analysis/list.cpp"
