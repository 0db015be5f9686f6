// Scenarios with every feature at once. Each ends in a sound result or a clear refusal. A refused
// key is dropped, or written if it is missing, and all is tried again, so most mixtures get to run.
//
// `tools/dev mixtures` sets HASHRACE_MIXTURES to "SECONDS FIRST FILE": it then goes on for that
// long from that mixture, and keeps the one in hand in FILE, for when the program dies.
#include <chrono>
#include <iostream>
#include <ranges>
#include <regex>
#include <sstream>

#include "sim/run/experiment.hpp"
#include "tests/mixtures/draw.hpp"
#include "tests/mixtures/invariants.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

/// An automatic warm-up may be millions of blocks.
constexpr std::uint64_t longest_warmup = 3000;

/// A fault has a line and a declared key. It gives a cause and then a mend, or else states the rule
/// that was broken.
void require_clear(const InputError& error) {
  static const std::regex advice(
      R"(\w.*; (did you mean|\w+ \S+)|^has an effect only (with|without|where|for) \S|\bmust\b|^expected .+ such as )");
  static const std::regex broken(R"(\b(nan|inf)\b|''| {2}|^ | $)");
  CAPTURE(error.what());
  REQUIRE_FALSE(error.faults().empty());
  for (const Diagnostic& fault : error.faults()) {
    CAPTURE(fault.key, fault.message);
    REQUIRE(fault.where.line > 0);
    REQUIRE(catalogue().vocabulary.keys.find(fault.key.substr(0, fault.key.find('.'))) != nullptr);
    CHECK(std::regex_search(fault.message, advice));
    CHECK_FALSE(std::regex_search(fault.message, broken));
  }
}

/// How many of those that ran had each.
struct Seen {
  int drawn_networks = 0;
  int automatic_warmups = 0;
};

/// Returns the scenario that ran, or null if nothing was left to run.
Json try_mixture(std::uint64_t number, Seen& seen, const std::filesystem::path& kept = {}) {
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
      const auto warms_too_long = [&](std::size_t point) {
        return experiment.plan(point).race.warmup > longest_warmup;
      };
      if (std::ranges::any_of(std::views::iota(0UL, study.points.size()), warms_too_long)) {
        mend(scenario, {.key = "simulation.warmup"});
        continue;
      }
      const Presolved last = experiment.plan(study.points.size() - 1).presolved;
      const StudyResult result = experiment.run();
      check_result(study, result);
      check_outputs(study, result);
      check_fast_paths(study, last);
      const PointResult& point = result.points.back();
      seen.drawn_networks += point.network && point.network->draws > 1 ? 1 : 0;
      seen.automatic_warmups +=
          point.run->warmup > 0 && !study.points.back().simulation.warmup ? 1 : 0;
      return scenario;
    } catch (const InputError& error) {
      require_clear(error);
      // From the last, so that positions in a list still hold. A key may be refused twice.
      std::map<std::string, Diagnostic, std::greater<>> faults;
      for (const Diagnostic& fault : error.faults()) faults.emplace(fault.key, fault);
      for (const auto& [key, fault] : faults) mend(scenario, fault);
    }
  }
  return {};
}

}  // namespace

TEST_CASE("mixtures of all features end in a sound result or a clear refusal") {
  constexpr std::uint64_t mixtures = 300;
  std::set<std::string> unused = declared_keys();
  std::uint64_t ran = 0;
  Seen seen;
  for (std::uint64_t number = 0; number < mixtures; ++number) {
    const Json scenario = try_mixture(number, seen);
    if (scenario.is_null()) continue;
    ++ran;
    for (const std::string& key : keys_in(scenario)) unused.erase(key);
  }
  CHECK(ran > mixtures * 3 / 4);
  CHECK(seen.drawn_networks >= 20);
  CHECK(seen.automatic_warmups >= 20);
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
  Seen seen;
  do {
    ran += try_mixture(number++, seen, kept).is_null() ? 0 : 1;
  } while (std::chrono::steady_clock::now() < end);
  std::cout << "Mixtures " << first << " to " << number - 1 << ": " << ran << " ran.\n";
}

}  // namespace hashrace::sim
