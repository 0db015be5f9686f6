// `find` as a search: its outcome is the value to race at, and its findings.
#include <nlohmann/json.hpp>

#include "sim/analysis/find/seek.hpp"
#include "sim/analysis/find/show.hpp"
#include "sim/analysis/find/words.hpp"
#include "sim/engine/archive.hpp"
#include "sim/estimate/json_values.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/prepare/market.hpp"

namespace hashrace::sim::find {
namespace {

struct Outcome {
  double value = 0;
  std::string findings;

  void fields(auto& archive) { archive(value, findings); }
};

Outcome outcome_of(const Plan& plan) {
  Outcome outcome;
  unpack(plan.settled, outcome);
  return outcome;
}

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Json samples_json(const Samples& samples) {
  Json all = Json::array();
  for (const Sample& sample : samples)
    all.push_back({{"value", sample.x}, {"figure", estimate_json(sample.y)}});
  return all;
}

/// The race's own intervals are for one value. This is the theory's band for the first miner's
/// year, over all values that an observed count allows; or null.
Json year_json(const Laboratory& laboratory, const Measured& value) {
  if (!value || !laboratory.settings.observed || !laboratory.scenario.chain.coin) return {};
  const Measure& yearly = measure_named("gain_per_year", true);
  Json json;
  std::optional<Band> whole;
  for (const double each : {value->mean, value->low, value->high}) {
    const auto trial = laboratory.trial_at(each);
    if (!trial->plan) return {};
    const PointResult result = predict(*trial->plan, std::array{&yearly});
    const std::optional<Band> band = result.of(yearly, 0).theory;
    if (!band) return {};
    if (!whole) whole = band;
    whole->low = std::min(whole->low, band->low);
    whole->high = std::max(whole->high, band->high);
    json["miner"] = result.miners.front().name;
  }
  json["gain"] = estimate_json(core::Estimate{whole->value, whole->low, whole->high});
  return json;
}

/// `raced` is absent if there was no race to play.
std::string packed_outcome(const Trials& trials, const Answer& theory,
                           const std::optional<Answer>& raced) {
  const Laboratory& laboratory = trials.laboratory;
  const Settings& settings = laboratory.settings;
  const Answer& answer = raced ? *raced : theory;
  Json band;
  if (const Measured& value = theory.value)
    band = {{"value", value->mean}, {"low", value->low}, {"high", value->high}};
  const Json findings{
      {"value", estimate_json(answer.value)},
      {"reason", text_or_null(answer.reason)},
      {"unit", unit_of(settings)},
      {"at", answer.nearest},
      {"edge", answer.is_edge},
      {"jumps", answer.jumps},
      {"whole", settings.is_whole()},
      {"simulated", raced.has_value()},
      {"theory", band},
      {"year", year_json(laboratory, answer.value)},
      {"target", estimate_json(settings.target())},
      {"key_name", key_in_words(settings.key, laboratory.scenario.vocabulary->keys)},
      {"figure_name", figure_in_words(settings.where, *laboratory.measure, laboratory.scenario)},
      {"figure_unit", laboratory.measure->display_unit()},
      {"replications", trials.replications},
      {"tried", samples_json(answer.samples)}};
  laboratory.tidy();
  return pack(Outcome{answer.nearest, findings.dump()});
}

/// Of a point that has yet to find its value.
class Seeker final : public Search {
 public:
  Seeker(const Plan& plan, const Study& study) : study_(study), laboratory_(plan, study) {}

  std::uint64_t likely_blocks() const override {
    constexpr std::uint64_t usual_runs = 6;
    return usual_runs * laboratory_.scenario.simulation.replications * laboratory_.blocks;
  }

  std::string search(const Plan& /*plan*/, const DoSearchJobs& jobs) const override {
    Trials trials(laboratory_, jobs);
    const Answer theory = seek_by_theory(trials);
    if (laboratory_.measure->estimate == nullptr) return packed_outcome(trials, theory, {});
    const Answer raced = seek_by_races(trials, theory);
    return packed_outcome(trials, theory, raced);
  }

  std::string solve(const Plan& /*plan*/) const override {
    Trials trials(laboratory_, [&](std::span<const SearchJob> jobs) {
      std::vector<std::string> reports;
      for (const SearchJob& job : jobs) reports.push_back(laboratory_.do_job(job.task, {}));
      return reports;
    });
    const Answer theory = seek_by_theory(trials);
    return packed_outcome(trials, theory, {});
  }

  std::string do_job(const Plan& /*plan*/, std::string_view task,
                     const PlayOptions& options) const override {
    return laboratory_.do_job(task, options);
  }

  std::optional<Purchases> apply(Plan& plan) const override {
    plan.own_scenario = std::make_shared<const Scenario>(study_.read_again(
        laboratory_.scenario, laboratory_.settings.written(outcome_of(plan).value)));
    plan.scenario = plan.own_scenario.get();
    plan.roster = draw_roster(*plan.scenario);
    return stated_purchases(*plan.scenario, plan.roster);
  }

  std::string_view slowness() const override {
    return "find races at many values, which takes up to 20 plain runs; lower simulation.blocks, "
           "or narrow find.between";
  }

  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}

 private:
  const Study& study_;
  Laboratory laboratory_;
};

/// Of one that has.
class Found final : public Inquiry {
 public:
  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}

  void report(const Plan& plan, const Totals* /*totals*/, std::size_t /*points*/,
              PointResult& result) const override {
    result.findings.push_back({paths[0], outcome_of(plan).findings});
  }
};

std::shared_ptr<const Inquiry> prepare(Plan& plan, const Study& study) {
  // The study of a trial seeks nothing.
  if (!study.read_again) return nullptr;
  if (plan.settled.empty()) return std::make_shared<Seeker>(plan, study);
  const std::string& figure = plan.scenario->asked.find<Settings>()->where;
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) {
    if (figure.starts_with("miners." + plan.roster.miners[id].name + "."))
      plan.asked_about.insert(id);
  }
  return std::make_shared<Found>();
}

Feature feature() {
  return {.needs = {{{"game"},
                     "would need a game of its own at each value that it tries; sweep the key "
                     "instead"}}};
}

constexpr auto field_paths = keys::names("value.mean", "value.low", "value.high", "theory.value",
                                         "theory.low", "theory.high", "at");

template <std::size_t Index>
std::optional<double> field_at(const PointResult& point) {
  return number_from(value_at(found_at(point, paths[0]), field_paths[Index]));
}

constexpr std::array<PointField, field_paths.size()> point_fields{{
    {"find_value", field_at<0>},
    {"find_value_low", field_at<1>},
    {"find_value_high", field_at<2>},
    {"theory_find_value", field_at<3>},
    {"theory_find_value_low", field_at<4>},
    {"theory_find_value_high", field_at<5>},
    {"find_at", field_at<6>},
}};

}  // namespace

extern const Analysis analysis{.paths = paths,
                               .key = key,
                               .feature = feature,
                               .prepare = prepare,
                               .point_fields = point_fields,
                               .topic = "find",
                               .show = show,
                               .charts = charts};

}  // namespace hashrace::sim::find
