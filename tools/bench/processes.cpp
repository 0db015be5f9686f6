// What only whole processes show: peak memory, and the gain from threads and ranks.
#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fstream>

#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

using Words = std::vector<std::string>;

/// Runs `command` followed by a scenario file, and returns its peak memory in MB.
double run_program(Words command, const std::string& yaml) {
  const auto file =
      std::filesystem::temp_directory_path() / fmt::format("hashrace-bench-{}.yaml", getpid());
  std::ofstream(file) << yaml;
  command.push_back(file);
  std::vector<char*> words;
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);
  posix_spawn_file_actions_t quiet;
  posix_spawn_file_actions_init(&quiet);
  posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&quiet, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  int status = posix_spawnp(&child, words[0], &quiet, nullptr, words.data(), environ);
  posix_spawn_file_actions_destroy(&quiet);
  rusage usage{};
  if (status == 0) wait4(child, &status, 0, &usage);
  std::filesystem::remove(file);
  if (status != 0) throw std::runtime_error(fmt::format("'{}' failed", fmt::join(command, " ")));
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

/// Delays of three block intervals: the network is almost never quiet.
std::string forking_scenario(double blocks) {
  return fmt::format(R"(
chain: {{orphaning: longest_chain}}
network: {{base_delay: 30min}}
miners: [{{count: 10}}]
simulation: {{blocks: {}, warmup: 0, replications: 2}})",
                     blocks);
}

}  // namespace

void bench_memory(const std::filesystem::path& folder) {
  const Words run{folder / "hashrace", "run", "--threads", "2"};
  const auto compare = [&](std::string_view what, const std::string& yaml,
                           const std::string& tenfold) {
    const double peak = run_program(run, yaml);
    report(fmt::format("memory, {} / the budget", what), peak, 64, "MB", Aim::at_most, 1);
    report(fmt::format("memory, {}: 10 times / 1", what), run_program(run, tenfold), peak, "MB",
           Aim::at_most, 1.1);
  };
  compare("nine pools", pools_scenario(1000), pools_scenario(10'000));
  compare("heavy forking", forking_scenario(1e6), forking_scenario(1e7));
  report("memory, 10,000 nodes / the budget", run_program(run, internet_scenario()), 200, "MB",
         Aim::at_most, 1);
  const auto endless = [&](std::string_view what, std::string_view race) {
    const auto peak = [&](double blocks) {
      return run_program(
          run,
          fmt::format("{}\nsimulation: {{blocks: {}, warmup: 0, replications: 1}}", race, blocks));
    };
    report(fmt::format("memory, endless fork, {} / the budget", what),
           (peak(11e6) - peak(1e6)) / 10, 24, "B a block", Aim::at_most, 1);
  };
  endless("selfish", "miners: [{hash_power: 6, strategy: selfish}, {hash_power: 4}]");
  endless("delays",
          "miners: [{count: 2, delay: 1e5}]\nchain: {orphaning: longest_chain, block_interval: 1}");
}

void bench_parallel(const std::filesystem::path& folder) {
  constexpr int rounds = 20;
  constexpr int replications = 6000;
  std::vector<Words> commands{{folder / "hashrace", "run", "--threads", "1"},
                              {folder / "hashrace", "run", "--threads", "2"}};
  const bool has_mpi = std::filesystem::exists(folder / "hashrace-mpi");
  if (has_mpi) {
    Words& launch =
        commands.emplace_back(Words{"mpirun", "-np", "2", "--mca", "btl", "self,vader", "--mca",
                                    "oob_tcp_if_include", "lo", folder / "hashrace-mpi", "run"});
    if (geteuid() == 0) launch.insert(launch.begin() + 1, "--allow-run-as-root");
  }
  // Sums, not bests: two cores are less often left undisturbed than one. A run of one replication
  // takes out the time to start, which for mpirun is a third of a second.
  std::vector<double> seconds(commands.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < commands.size(); ++i) {
      seconds[i] +=
          seconds_of([&] { run_program(commands[i], pools_scenario(replications + 1)); }) -
          seconds_of([&] { run_program(commands[i], pools_scenario(1)); });
    }
  }
  const auto rate = [&](std::size_t i) { return 52596e-6 * replications * rounds / seconds[i]; };
  report("two threads / one", rate(1), rate(0), "M blocks/s", Aim::at_least, 1.8);
  if (has_mpi) {
    report("two ranks / one thread", rate(2), rate(0), "M blocks/s", Aim::at_least, 1.8);
  } else {
    fmt::print("two ranks: not measured, since hashrace-mpi is not built\n");
  }
}

}  // namespace hashrace::bench
