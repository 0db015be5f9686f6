#include "sim/engine/archive.hpp"
#include "tests/support/experiments.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {
namespace {

constexpr const char* precise_sweep = R"(
chain: {orphaning: longest_chain}
miners: [{name: m, count: 3}]
simulation: {blocks: 200, replications: 4, precision: 0.1}
sweep: {miners.m.delay: [30, 300]})";

std::string fingerprint(const StudyResult& result) {
  std::string bytes;
  for (const PointResult& point : result.points) {
    bytes += pack(point.run->replications, point.run->won, point.of("stale_rate").simulated->low,
                  point.of("block_interval").simulated->mean);
  }
  return bytes;
}

std::string content_of(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace

TEST_CASE("the sums and the stopping point do not depend on the order in which jobs come back") {
  Prepared prepared(precise_sweep);
  const StudyResult expected = prepared.experiment.run();
  Plans plans(prepared.study, catalogue().planners);
  BlocksDone blocks_done;
  Replications replications(plans, 7, nullptr, blocks_done);
  while (!replications.done()) {
    std::vector<Job> out;
    while (const auto job = replications.next()) out.push_back(*job);
    REQUIRE_FALSE(out.empty());
    std::ranges::reverse(out);
    for (const Job& job : out) replications.finish(job, perform(job, plans, {}));
  }
  std::uint64_t played = 0;
  for (std::size_t point = 0; point < 2; ++point) {
    const RunResult& run = *expected.points[point].run;
    played += run.found + run.replications * run.warmup;
    CHECK(replications.totals(point).replications == run.replications);
    CHECK(
        1 / (replications.totals(point).all_wins.y * (1 / replications.totals(point).all_wins.x)) ==
        expected.points[point].of("block_interval").simulated->mean);
  }
  CHECK(blocks_done.expected == played);
}

TEST_CASE("the pace counts blocks as they are played, and not those that a journal held") {
  const Scratch scratch;
  Prepared prepared("miners: [{}]\nsimulation: {blocks: 100, replications: 10}");
  Plans plans(prepared.study, catalogue().planners);
  {
    Journal journal(scratch.folder() / "resume.bin", false);
    journal.restart(Identity{});
    journal.append(0, 0, perform({.count = 6}, plans, {}).tallies);
  }
  Journal journal(scratch.folder() / "resume.bin", false);
  BlocksDone done;
  Replications replications(plans, 1, &journal, done);
  CHECK(done.pace.work_done(0).fraction == 0);
  const Job job = *replications.next();
  CHECK(done.pace.work_done(50).fraction == Approx(0.125));
  replications.finish(job, perform(job, plans, {}));
  CHECK(done.pace.work_done(100).fraction == Approx(0.25));
  CHECK_FALSE(done.pace.work_done(100).is_least);
  CHECK_FALSE(done.pace.work_done(100).is_uneven);
}

TEST_CASE("the pace weighs a sweep's points by their cost, and allows for other ranks") {
  Prepared prepared(R"(
miners: [{}]
simulation: {blocks: 100, replications: 1, difficulty: 1e6}
sweep: {simulation.work: [sampled, sha256]})");
  Plans plans(prepared.study, catalogue().planners);
  BlocksDone done;
  Replications replications(plans, 1, nullptr, done);
  CHECK(replications.next()->point == 1);
  CHECK(done.pace.work_done(50).fraction == Approx(0.5).epsilon(0.01));
  CHECK(done.pace.work_done(50).is_uneven);
  done.pace.share_among(3, 1);
  CHECK(done.pace.work_done(10).fraction == Approx(0.3).epsilon(0.01));
  CHECK(done.pace.work_done(10).is_least);
}

TEST_CASE("with a precision, the work is known to be at least so much until it is first judged") {
  Prepared prepared(R"(
miners: [{count: 3, delay: 60}]
simulation: {blocks: 200, replications: 4, precision: 1e-4, max_replications: 400})");
  Plans plans(prepared.study, catalogue().planners);
  BlocksDone done;
  Replications replications(plans, 1, nullptr, done);
  for (const double fraction : {1.0 / 4, 2.0 / 4, 3.0 / 4, 4.0 / 400}) {
    const Job job = *replications.next();
    CHECK(done.pace.work_done(0).is_least);
    replications.finish(job, perform(job, plans, {}));
    CHECK(done.pace.work_done(0).fraction == Approx(fraction));
  }
  CHECK_FALSE(done.pace.work_done(0).is_least);
}

TEST_CASE("a failure in one worker ends the run with that failure") {
  const Study study = load_study(source_from_text("miners: [{}]\nsimulation: {blocks: 1e13}"));
  const auto failing = [](const Block&, bool) { throw std::runtime_error("disk full"); };
  CHECK_THROWS_WITH(Experiment(study, {.threads = 3}).run({.trace = failing}), "disk full");
}

TEST_CASE("a journal that is cut or damaged at any byte resumes to the same result") {
  const Scratch scratch;
  Prepared prepared(precise_sweep, {{"simulation.precision=0.3"}});
  const auto path = scratch.folder() / "resume.bin";
  const auto run = [&] {
    Journal journal(path, false);
    if (!journal.identity()) journal.restart(Identity{"scenario", "files"});
    return fingerprint(prepared.experiment.run({}, &journal));
  };
  const std::string expected = run();
  const std::string whole = content_of(path);
  CHECK(expected == fingerprint(prepared.experiment.run()));
  for (std::size_t size = 0; size < whole.size(); size += 5) {
    scratch.write("resume.bin", whole.substr(0, size));
    REQUIRE(run() == expected);
    REQUIRE(content_of(path) == whole);
    if (size < 20) continue;  // damage to the first line makes it another kind of file
    std::string damaged = whole;
    damaged[size] ^= 1;
    scratch.write("resume.bin", damaged);
    REQUIRE(run() == expected);
  }
}

TEST_CASE("a resumed run takes its replications from the journal") {
  const Scratch scratch;
  Prepared prepared("miners: [{}]\nsimulation: {blocks: 10, replications: 2}");
  const Tally marked{.batches = {{{{0, 10, 7}}, 6000}}};
  {
    Journal journal(scratch.folder() / "resume.bin", false);
    journal.restart(Identity{});
    journal.append(0, 1, {&marked, 1});
    CHECK_THROWS_WITH(Journal(scratch.folder() / "resume.bin", false), has("another run"));
  }
  Journal journal(scratch.folder() / "resume.bin", false);
  CHECK(journal.unfinished());
  CHECK(prepared.experiment.run({}, &journal).points[0].run->won == 13);
}

TEST_CASE("a record gains counters, and loses none that its reader knows") {
  struct Earlier {
    std::uint64_t first = 0;
    std::uint64_t kept = 0;
    PackedMembers others;
    void fields(Packer& archive) { archive(first), archive.named({{"kept", kept}}, others); }
    void fields(Unpacker& archive) { archive(first), archive.named({{"kept", kept}}, others); }
  };
  struct Later {
    std::uint64_t first = 0;
    std::optional<std::vector<double>> added;
    std::uint64_t kept = 0;
    PackedMembers others;
    void fields(Packer& to) { to(first), to.named({{"added", added}, {"kept", kept}}, others); }
    void fields(Unpacker& from) {
      from(first), from.named({{"added", added}, {"kept", kept}}, others);
    }
  };
  std::vector<Earlier> earlier;
  unpack(pack(std::vector<Later>{{1, {{0.5}}, 2}, {3, {}, 4}}), earlier);
  CHECK((earlier.size() == 2 && earlier[0].first == 1 && earlier[0].kept == 2 &&
         earlier[1].kept == 4));
  CHECK(unpacked<std::optional<std::vector<double>>>(earlier[0].others, "added") ==
        std::vector{0.5});
  Later later;
  unpack(pack(Earlier{5, 6}), later);
  CHECK((later.first == 5 && !later.added && later.kept == 6));
  Later from_bare;
  unpack(pack(std::uint64_t{7}), from_bare);
  CHECK((from_bare.first == 7 && !from_bare.added && from_bare.kept == 0));
}

TEST_CASE("replications that did not count forks are played again, unless all are one block deep") {
  const Scratch scratch;
  Prepared prepared("miners: [{}]\nsimulation: {blocks: 10, replications: 2}");
  const Tally marked[]{{.batches = {{{{0, 10, 3}}, 6000}}, .reorg_depths = {{1, 3}}},
                       {.batches = {{{{0, 10, 2}}, 6000}}, .reorg_depths = {{2, 1}}}};
  {
    Journal journal(scratch.folder() / "resume.bin", false);
    journal.restart(Identity{});
    journal.append(0, 0, marked);
  }
  for (const std::size_t expected_notes : {1, 0}) {
    Journal journal(scratch.folder() / "resume.bin", false);
    BlocksDone blocks_done;
    CHECK(prepared.experiment.run({}, &journal, &blocks_done).points[0].run->won == 7 + 10);
    CHECK(blocks_done.outdated.size() == expected_notes);
  }
}

TEST_CASE("a file that is not a journal of this release is left alone") {
  const Scratch scratch;
  CHECK_THROWS_WITH(Journal(scratch.write("a", "hashrace resume 2\n"), false),
                    has("later release"));
  CHECK_THROWS_WITH(Journal(scratch.write("b", "my notes"), false),
                    has("not a hashrace resume file"));
  CHECK(content_of(scratch.folder() / "b") == "my notes");
}

}  // namespace hashrace::sim
