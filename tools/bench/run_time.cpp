#include "tools/bench/run_time.hpp"

#include <condition_variable>
#include <ctime>
#include <thread>

#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/run/experiment.hpp"

namespace hashrace::bench {
namespace {

using Seconds = std::chrono::duration<double>;

/// Plays one part of a replication, which counts its blocks and can be cancelled.
using Part = std::function<void(std::uint64_t replication, const sim::PlayOptions&)>;

struct Sample {
  double seconds = 0;
  double blocks = 0;
  bool is_whole = true;
};

Sample sample_of(const Part& part, std::uint64_t replication, Seconds length) {
  sim::Progress progress;
  std::condition_variable_any finished;
  const std::jthread alarm([&](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    finished.wait_for(lock, stop, length, [] { return false; });
    progress.cancelled = true;
  });
  Sample sample;
  sample.seconds = cpu_seconds_of([&] {
    try {
      part(replication, {.progress = &progress});
    } catch (const sim::Cancelled&) {
      sample.is_whole = false;
    }
  });
  sample.blocks = static_cast<double>(progress.blocks);
  return sample;
}

/// The first sample pays for what is worked out once, such as paths. So it counts as it is, and the
/// blocks that it leaves go at the pace of a second one.
double seconds_for(const Part& part, std::uint64_t blocks, Seconds length) {
  const Sample first = sample_of(part, 0, length);
  if (first.is_whole) return first.seconds;
  const Sample second = sample_of(part, 1, length);
  const double left = std::max(0.0, static_cast<double>(blocks) - first.blocks);
  return first.seconds + left * second.seconds / std::max(1.0, second.blocks);
}

/// Each kind of attempt has a pace of its own.
double attack_seconds(const sim::AttackPlan& attacks, const sim::Plan& plan, Seconds length) {
  sim::Race race;
  double seconds = cpu_seconds_of([&] { race = attacks.race_on(plan); });
  const auto add = [&](const std::vector<sim::Attack>& some, const auto& play) {
    for (const sim::Attack& attack : some) {
      seconds += seconds_for([&](std::uint64_t replication,
                                 auto& options) { play(race, attack, replication, options); },
                             attack.attempts * attack.blocks_each(), length / 4);
    }
  };
  add(attacks.attacks, sim::attempt);
  add(attacks.effort.attacks, sim::time_attempts);
  return seconds;
}

double inquiry_seconds(const sim::Inquiry& inquiry, const sim::Plan& plan, Seconds length) {
  if (const auto* attacks = dynamic_cast<const sim::AttackPlan*>(&inquiry))
    return attack_seconds(*attacks, plan, length);
  return seconds_for(
      [&](std::uint64_t replication, auto& options) {
        sim::Tally tally;
        inquiry.play(plan, replication, {&tally, 1}, options);
      },
      inquiry.extra_blocks(plan), length);
}

/// Samples a point on so many draws of its network, and adds all its replications to `time`.
void add_point(const sim::Plan& plan, std::uint64_t draws, Seconds length, RunTime& time) {
  const double weight =
      static_cast<double>(plan.scenario->simulation.replications) / static_cast<double>(draws);
  for (std::uint64_t draw = 0; draw < draws; ++draw) {
    std::optional<sim::Plan> drawn;
    if (plan.race.draws > 1)
      time.races += weight * cpu_seconds_of([&] { drawn = on_draw(plan, draw % plan.race.draws); });
    const sim::Plan& played = drawn ? *drawn : plan;
    const Part race = [&](std::uint64_t replication, auto& options) {
      play(played.race, 2 * draw + replication, options);
    };
    time.races += weight * seconds_for(race, played.race.last_counted(), length);
    for (const auto& inquiry : plan.inquiries)
      time.questions += weight * inquiry_seconds(*inquiry, played, length);
  }
}

}  // namespace

double cpu_seconds_of(const std::function<void()>& task) {
  const std::clock_t start = std::clock();
  task();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

RunTime estimate_run_time(const std::string& yaml, double limit) {
  std::optional<sim::Study> study;
  std::optional<sim::Experiment> experiment;
  const double preparing = cpu_seconds_of([&] {
    study.emplace(sim::load_study(sim::source_from_text(yaml)));
    experiment.emplace(*study, sim::Crew{.threads = 1});
  });
  const auto sampled = [&](std::uint64_t draws, Seconds length) {
    RunTime time{.set_up = preparing};
    for (std::size_t point = 0; point < study->points.size(); ++point)
      add_point(experiment->plan(point), draws, length, time);
    return time;
  };
  RunTime time = sampled(1, Seconds(0.04));
  // A dense graph can take all of a short sample to lay out.
  if (time.total() > limit) time = sampled(1, Seconds(0.5));
  if (time.total() > limit / 2 && time.total() < 2 * limit) time = sampled(4, Seconds(0.1));
  time.set_up += cpu_seconds_of([&] { experiment->solve(); });
  return time;
}

}  // namespace hashrace::bench
