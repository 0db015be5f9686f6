#include "models/network/searches.hpp"

#include <atomic>
#include <latch>
#include <mutex>
#include <set>
#include <thread>

#include "models/network/generators.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

/// Enough work for several threads. Each block is searched for twice.
struct SearchList {
  static Graph random_graph(double bandwidth) {
    core::Random random(7, core::Purpose::links);
    std::vector<Link> links = random_links(500, 20, random, true);
    for (Link& link : links) {
      link.latency = random.fraction();
      link.bandwidth = bandwidth;
    }
    return {500, links};
  }

  explicit SearchList(double bandwidth = 1e3) : graph(random_graph(bandwidth)) {
    for (NodeId i = 0; i < 400; ++i)
      list.push_back({i % 2 == 0 ? Way::from : Way::to, i % 50, {i % 4 * 10.0, i % 8 * 0.1}});
  }

  Graph graph;
  std::vector<Search> list;
};

std::vector<double> all_times(std::size_t /*index*/, std::span<const double> times) {
  return {times.begin(), times.end()};
}

}  // namespace

TEST_CASE("searches are handed over in order with their own times, kept or not, on any threads") {
  const SearchList given(GENERATE(1e3, unlimited));
  const unsigned threads = GENERATE(1, 2, 7);
  std::vector<double> shown;
  Searches searches(
      given.graph, [&] { return threads; }, [&](double fraction) { shown.push_back(fraction); });
  searches.keep(std::span(given.list).first(30));
  std::vector<std::vector<double>> found;
  searches.run(given.list, all_times, [&](std::size_t index, std::span<const double> times) {
    if (index == found.size()) found.push_back(all_times(index, times));
  });
  REQUIRE(found.size() == given.list.size());
  Paths paths(given.graph);
  for (std::size_t i = 0; i < found.size(); ++i) {
    const auto& [way, node, block] = given.list[i];
    REQUIRE(std::ranges::equal(
        found[i], way == Way::from ? paths.times_from(node, block) : paths.times_to(node, block)));
    REQUIRE(shown.at(i) == static_cast<double>(i + 1) / 400);
  }
}

TEST_CASE("searches take as many threads as the budget has, even if it rises on the way") {
  const SearchList given;
  std::atomic<unsigned> budget = 1;
  Searches searches(given.graph, [&] { return budget.load(); });
  std::mutex mutex;
  std::set<std::thread::id> early;
  std::set<std::thread::id> all;
  std::latch together(3);
  const auto digest = [&](std::size_t index, std::span<const double>) {
    if (index == 99) budget = 3;
    if (index >= 100 && index < 103) together.arrive_and_wait();
    const std::lock_guard lock(mutex);
    if (index < 100) early.insert(std::this_thread::get_id());
    all.insert(std::this_thread::get_id());
    return std::vector<double>{};
  };
  searches.run(given.list, digest, [](std::size_t, std::span<const double>) {});
  CHECK(early == std::set{std::this_thread::get_id()});
  CHECK(all.size() == 3);
}

TEST_CASE("a failure in a list of searches is thrown, and nothing after it is handed over") {
  const SearchList given;
  const unsigned threads = GENERATE(1, 4);
  const bool in_digest = GENERATE(false, true);
  Searches searches(given.graph, [&] { return threads; });
  std::size_t taken = 0;
  const auto digest = [&](std::size_t index, std::span<const double> times) {
    if (in_digest && index == 57) throw std::bad_alloc();
    return all_times(index, times);
  };
  const auto take = [&](std::size_t index, std::span<const double>) {
    if (index == 57) throw std::bad_alloc();
    ++taken;
  };
  CHECK_THROWS_AS(searches.run(given.list, digest, take), std::bad_alloc);
  CHECK(taken <= 57);
}

}  // namespace hashrace::models
