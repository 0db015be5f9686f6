#include "core/random.hpp"

#include <set>

#include "tests/support/catch.hpp"
#include "tests/support/counts.hpp"

namespace hashrace::core {

TEST_CASE("the generator gives the reference outputs of xoshiro256++") {
  Random random({1, 2, 3, 4});
  for (const std::uint64_t expected : {41943041ULL, 58720359ULL, 3588806011781223ULL,
                                       3591011842654386ULL, 9228616714210784205ULL}) {
    CHECK(random() == expected);
  }
}

TEST_CASE("each seed, purpose and index has a stream of its own") {
  std::set<std::uint64_t> firsts;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    for (std::uint64_t index = 0; index < 30; ++index) {
      firsts.insert(Random(seed, Purpose::solutions, index)());
      firsts.insert(Random(seed, Purpose::thinning, index)());
    }
  }
  CHECK(firsts.size() == 1800);
}

TEST_CASE("a weighted choice follows its weights, and never picks a zero") {
  const std::vector<double> weights{0, 30, 0, 0.001, 0.002, 59.997, 10, 0};
  const WeightedChoice choice(weights);
  constexpr int draws = 1'000'000;
  std::vector<double> counts(weights.size());
  Random random(1, Purpose::solutions);
  for (int i = 0; i < draws; ++i) ++counts[choice.pick(random())];
  for (std::size_t i = 0; i < weights.size(); ++i) {
    CHECK(plausible_count(counts[i], draws, weights[i] / 100));
  }
  CHECK(choice.pick(Random::min()) == 1);
  CHECK(choice.pick(Random::max()) == 6);
}

TEST_CASE("a small change of weight changes few picks") {
  const WeightedChoice before(std::vector{33.0, 34.0, 33.0});
  const WeightedChoice after(std::vector{34.0, 33.0, 33.0});
  Random random(1, Purpose::solutions);
  double changed = 0;
  for (int i = 0; i < 100'000; ++i) {
    const std::uint64_t draw = random();
    changed += before.pick(draw) != after.pick(draw) ? 1 : 0;
  }
  CHECK(plausible_count(changed, 100'000, 0.01));
}

}  // namespace hashrace::core
