// The check of sentences passes those of the bundled scenarios, and fails false ones.
#include "tests/mixtures/sentences.hpp"

#include "sim/show/measures.hpp"
#include "tests/support/experiments.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::sim {
namespace {

Json json_of(const Study& study, const StudyResult& result) {
  std::string text;
  tools::write_json(study, result, [&](std::string_view part) { text += part; });
  return Json::parse(text);
}

}  // namespace

TEST_CASE("every sentence of every bundled scenario is true, solved or run") {
  const auto folder = std::filesystem::path(HASHRACE_SOURCE_DIR) / "scenarios";
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    if (file.is_directory()) continue;
    CAPTURE(file.path());
    const Source source = read_source(file.path());
    const Scenario first = load_study(source).points.front();
    // These take long to set up, and the mixtures have their features.
    if (first.miner_count > 1000 || first.gives("game") || first.market) continue;
    const std::vector<Override> brief{
        {first.simulation.work == Work::sha256 ? "simulation.blocks=5" : "simulation.blocks=1500"},
        {"simulation.replications=4"}};
    const Study study = load_study(source, brief);
    for (const bool simulates : {false, true}) {
      Experiment experiment(study, {.threads = 1});
      const StudyResult result = simulates ? experiment.run() : experiment.solve();
      check_sentences(shown_of(study, result), json_of(study, result));
    }
  }
}

TEST_CASE("a false sentence is found out") {
  Prepared prepared(
      "miners: [{name: big, hash_power: 9}, {name: small}]\nsimulation: {blocks: 1e4}\n"
      "sweep: {network.base_delay: [30s, 60s]}");
  const StudyResult result = prepared.experiment.run();
  const Json json = json_of(prepared.study, result);
  const Shown shown = shown_of(prepared.study, result);
  const Case big(shown, 0, "big");
  const Case small(shown, 0, "small");
  const Case later(shown, 1, "big");
  const Field gain = big.simulated(of_miner("gain"));
  const auto fault = [&](const Phrase& name, const Phrase& figure, const Case& place) {
    return fault_of(phrase("{} gains {}{}.", name, figure, place.place()), json);
  };
  CHECK(fault(big.name(), as_percent(gain), big).empty());
  CHECK_THAT(fault(small.name(), as_percent(gain), big), has("of big, which is not named"));
  CHECK_THAT(fault(big.name(), as_percent(gain), later), has("a point that is not named"));
  CHECK_THAT(fault(big.name(), "12%", big), has("is no field"));
  const Field mean_of_both(gain.place,
                           (*gain.number() + *small.simulated(of_miner("gain")).number()) / 2);
  CHECK_THAT(fault(big.name(), as_percent(mean_of_both), big),
             has("is not miners.0.simulated.gain"));
  for (const char* words : {"a loss", "too near zero to tell", "to", "at every point"})
    CHECK_THAT(fault(big.name(), as_words(gain, words), big), has("does not bear out"));
  const Field verdict = shown.verdict(*verdict_on(result.verdicts, formula_verdict))["verdict"];
  CHECK_THAT(fault_of(as_words(verdict, "agrees with"), json), has("does not bear out"));
}

TEST_CASE("a false comparison of tie rules is found out") {
  Prepared prepared(
      "miners: [{name: big, hash_power: 3}, {name: small}]\nsimulation: {blocks: 2e4}\n"
      "sweep: {network.base_delay: [30s, 60s], chain.ties: [first_seen, random]}");
  const StudyResult result = prepared.experiment.run();
  const Json json = json_of(prepared.study, result);
  const Shown shown = shown_of(prepared.study, result);
  const auto fault = [&](const char* verb, std::size_t second_point) {
    const Case first(shown, 0, "big");
    const auto under_its_rule = [](const Case& each) {
      return phrase("{} under {}", as_percent(each.simulated(of_miner("gain"))),
                    as_text(each.field("scenario.chain.ties")));
    };
    return fault_of(
        phrase("It {} that of {}{} from {} to {}.",
               as_words(first.simulated(of_miner("gain")), verb), first.name(), first.place(),
               under_its_rule(first), under_its_rule({shown, second_point, "big"})),
        json);
  };
  CHECK_THAT(fault("lowers", 2), has("does not bear out"));
  CHECK_THAT(fault("raises", 2), has("a point that is not named"));
}

}  // namespace hashrace::sim
