#include "sim/run/memory.hpp"

#include "sim/engine/block_tree.hpp"
#include "tests/support/experiments.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {

TEST_CASE("a control group's limit is the tightest on the way down, with the swap that it allows") {
  const Scratch root;
  const auto put = [&](const std::string& name, std::string_view text) {
    std::filesystem::create_directories((root.folder() / name).parent_path());
    root.write(name, text);
  };
  CHECK(std::isinf(control_group_limit(root.folder(), 0)));
  SECTION("version 2") {
    put("proc/self/cgroup", "0::/job/step\n");
    put("sys/fs/cgroup/job/step/memory.max", "max\n");
    CHECK(std::isinf(control_group_limit(root.folder(), 0)));
    put("sys/fs/cgroup/job/memory.max", "5000\n");
    put("sys/fs/cgroup/other/memory.max", "1\n");
    CHECK(control_group_limit(root.folder(), 700) == 5700);
    put("sys/fs/cgroup/job/step/memory.swap.max", "20\n");
    CHECK(control_group_limit(root.folder(), 700) == 5020);
  }
  SECTION("version 1, in a container that sees its own group as the top") {
    put("proc/self/cgroup", "5:cpu:/x\n4:memory:/box/7\n0::/\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
    CHECK(control_group_limit(root.folder(), 700) == 5700);
    put("sys/fs/cgroup/memory/memory.memsw.limit_in_bytes", "5100\n");
    CHECK(control_group_limit(root.folder(), 700) == 5100);
  }
}

TEST_CASE("a need is refused only beyond the allowance, with both figures") {
  const Need need{3e9, "the cause", "the remedy"};
  CHECK_NOTHROW(require(need, {3e9, "the box"}));
  CHECK_THROWS_WITH(require(need, {5e8, "the box"}),
                    has("the box allows 500 MB, and at least 3.00 GB is needed for the cause; the "
                        "remedy"));
}

TEST_CASE("only a selfish majority is foreseen to fork for ever") {
  const auto bytes = [](const std::string& first, std::size_t at_once = 1) {
    Prepared prepared("simulation: {blocks: 1e9, warmup: 0}\nminers: [{" + first +
                      "}, {hash_power: 2}]");
    return fork_need(prepared.plan(), at_once).bytes;
  };
  CHECK(bytes("hash_power: 3") == 0);
  CHECK(bytes("hash_power: 2, strategy: selfish") == 0);
  CHECK(bytes("hash_power: 2.0001, strategy: selfish") == 0);
  const double whole = bytes("hash_power: 3, strategy: selfish");
  CHECK(whole / BlockTree::bytes_per_block == Approx(1e9));  // nearly every block stays open
  CHECK(bytes("hash_power: 3, strategy: selfish", 4) == 4 * whole);
  // Of every 5 blocks 1 adds to its lead, and it takes 5/3 blocks to find that one.
  CHECK(bytes("hash_power: 3, strategy: selfish, gamma: 0.5") == Approx(whole / 3));
}

TEST_CASE("a sweep counts only as much of a file's graph as is used") {
  const Scratch scratch;
  scratch.write("g.csv", "from,to\na,b\nc,d\nd,e\ne,f\n");
  Prepared prepared(
      "miners: [{name: a}, {name: b}]\nnetwork: {topology: {file: g.csv, latency: 1}}\nsweep: "
      "{seed: [1, 2]}",
      {}, scratch.folder());
  Prepared joined(
      "miners: [{name: a, node: c}, {name: b, node: d}]\nnetwork: {topology: {file: g.csv, "
      "latency: 1}}\n"
      "sweep: {seed: [1, 2]}",
      {}, scratch.folder());
  CHECK(study_need(joined.study.points, false).bytes ==
        study_need(prepared.study.points, false).bytes);
  CHECK(study_need(joined.study.points, false, 1, &joined.plan()).bytes >
        study_need(prepared.study.points, false, 1, &prepared.plan()).bytes);
}

}  // namespace hashrace::sim
