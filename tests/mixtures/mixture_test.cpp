// Scenarios with every feature at once. Each ends in a sound result or a clear refusal. A refused
// key is dropped and the rest is tried again, so most mixtures get to run.
//
// `tools/dev mixtures` sets HASHRACE_MIXTURES to "SECONDS FIRST FILE": it then goes on for that
// long from that mixture, and keeps the one in hand in FILE, for when the program dies.
#include <chrono>
#include <iostream>
#include <sstream>

#include "sim/run/experiment.hpp"
#include "tests/mixtures/draw.hpp"
#include "tests/mixtures/invariants.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

void require_clear(const InputError& error) {
  CAPTURE(error.what());
  REQUIRE_FALSE(error.faults().empty());
  for (const Diagnostic& fault : error.faults()) {
    REQUIRE(fault.where.line > 0);
    REQUIRE_FALSE(fault.key.empty());
    REQUIRE(fault.message.find_first_of(";:,") != std::string::npos);  // a cause, and then a mend
  }
}

/// Returns the scenario that ran, or null if nothing was left to run.
Json try_mixture(std::uint64_t number, const std::filesystem::path& kept = {}) {
  const Scratch scratch;
  const std::filesystem::path folder = kept.empty() ? scratch.folder() : kept.parent_path();
  core::Random random(number, core::Purpose::links);
  Json scenario = draw_scenario(random, folder);
  for (int round = 0; round < 60 && scenario.contains("miners"); ++round) {
    const std::string text = scenario.dump();
    CAPTURE(number, text);
    if (!kept.empty()) std::ofstream(kept) << "# mixture " << number << "\n" << text << "\n";
    try {
      const Study study = load_study(source_from_text(text, folder));
      Experiment experiment(study, {.threads = 1});
      const Presolved last = experiment.plan(study.points.size() - 1).presolved;
      const StudyResult result = experiment.run();
      check_result(study, result);
      check_outputs(study, result);
      check_fast_paths(study, last);
      return scenario;
    } catch (const InputError& error) {
      require_clear(error);
      // From the last, so that positions in a list still hold. A key may be refused twice.
      std::set<std::string, std::greater<>> keys;
      for (const Diagnostic& fault : error.faults()) keys.insert(fault.key);
      for (const std::string& key : keys) drop_key(scenario, key);
    }
  }
  return {};
}

}  // namespace

TEST_CASE("mixtures of all features end in a sound result or a clear refusal") {
  constexpr std::uint64_t mixtures = 300;
  std::set<std::string> unused = declared_keys();
  std::uint64_t ran = 0;
  for (std::uint64_t number = 0; number < mixtures; ++number) {
    const Json scenario = try_mixture(number);
    if (scenario.is_null()) continue;
    ++ran;
    for (const std::string& key : keys_in(scenario)) unused.erase(key);
  }
  CHECK(ran > mixtures * 3 / 4);
  INFO("a key that never gets to run needs values in `particular`, in draw.cpp");
  CAPTURE(unused);
  CHECK(unused.empty());
}

TEST_CASE("mixtures for as long as asked", "[.long]") {
  const char* asked = std::getenv("HASHRACE_MIXTURES");
  REQUIRE(asked != nullptr);
  double seconds = 0;
  std::uint64_t first = 0;
  std::string kept;
  std::istringstream words(asked);
  REQUIRE(std::getline(words >> seconds >> first >> std::ws, kept));
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  std::uint64_t number = first;
  std::uint64_t ran = 0;
  do {
    ran += try_mixture(number++, kept).is_null() ? 0 : 1;
  } while (std::chrono::steady_clock::now() < end);
  std::cout << "Mixtures " << first << " to " << number - 1 << ": " << ran << " ran.\n";
}

}  // namespace hashrace::sim
