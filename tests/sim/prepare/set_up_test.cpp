#include <fmt/format.h>

#include "sim/analysis/catalogue.hpp"
#include "sim/engine/archive.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("threads change no bit of what is worked out on a graph") {
  core::Random random(8, core::Purpose::links);
  const std::array kinds{"random", "small_world", "scale_free", "ring"};
  // These lead to searches forwards, backwards and both, and to both a table and a sample.
  const std::array miners{"{count: 9}", "{count: 150}", "{count: 300}, {hash_power: 40}",
                          "{count: 400, transactions: {mean: 20, stddev: 1}}"};
  // Threads share the searches of a single draw, and in the last two trials take a draw each.
  for (std::size_t trial = 0; trial < 2 * miners.size() + 2; ++trial) {
    const std::string yaml = fmt::format(
        "preset: paper\nseed: {}\nminers: [{}]\nnetwork: {{topology: {{kind: {}, nodes: {}, "
        "degree: {}, "
        "regions: internet-2019, draws: {}}}}}",
        random.below(1000), miners.at(trial / 2 % miners.size()),
        kinds.at(random.below(kinds.size())), (trial % 2 == 0 ? 400 : 1001) + random.below(500),
        4 + random.below(8), trial < 2 * miners.size() ? 1 : 5);
    CAPTURE(yaml);
    Prepared alone(yaml);
    Experiment together(alone.study, {.threads = 2 + random.below(6)});
    REQUIRE((pack(together.plan(0).presolved) == pack(alone.plan().presolved)));
  }
}

TEST_CASE("points share the threads of set-up, and the last has them all") {
  const Study study = load_study(source_from_text("miners: [{}]\nsweep: {seed: [1, 2, 3, 4, 5]}"));
  SetUp set_up;
  Plans plans(study, catalogue().planners, &set_up, 4);
  std::vector<unsigned> shares;
  for (std::size_t point = 0; point < 5; ++point) {
    shares.push_back(set_up.threads_per_point());
    plans.at(point);
  }
  CHECK(shares == std::vector<unsigned>{1, 1, 1, 2, 4});
  CHECK(set_up.threads_per_point() == 4);
  const Experiment experiment(study, {.threads = 2}, &set_up);
  CHECK(set_up.threads == 2);
}

}  // namespace hashrace::sim
