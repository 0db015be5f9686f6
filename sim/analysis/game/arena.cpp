#include "sim/analysis/game/arena.hpp"

#include <cmath>

#include "sim/analysis/payoff/resizing.hpp"
#include "sim/engine/archive.hpp"
#include "sim/prepare/ties.hpp"

namespace hashrace::sim::game {
namespace {

/// Of a replication, since a fork that does not end takes memory; and of a search job.
constexpr std::uint64_t longest_race = 1'000'000;

/// Some replications of a bout, whose `blocks` are those of each.
struct Task {
  Bout bout;
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  void fields(auto& archive) {
    archive(bout.powers, bout.sizes, bout.subjects, bout.stream, bout.blocks, first, count);
  }

  std::uint64_t replication(std::uint64_t offset) const {
    return (std::uint64_t{1} << 62U) + (bout.stream << 32U) + first + offset;
  }
};

}  // namespace

Bout moved(const Profile& profile, MinerId miner, double power, double size) {
  Bout bout{profile.powers, profile.sizes, {{miner}}};
  bout.powers[miner] = power;
  bout.sizes[miner] = size;
  return bout;
}

std::vector<std::vector<Sample>> Arena::play(std::span<const Bout> bouts) {
  // A block on a graph costs far more, so its jobs are shorter.
  const std::uint64_t worthwhile = rules.plan.race.network ? longest_race / 16 : longest_race / 2;
  std::vector<SearchJob> jobs;
  std::vector<std::size_t> bout_of;
  for (std::size_t index = 0; index < bouts.size(); ++index) {
    Task task{bouts[index]};
    const std::uint64_t replications = std::max(enough_batches, task.bout.blocks / longest_race);
    task.bout.blocks = (task.bout.blocks + replications - 1) / replications;
    const std::uint64_t each =
        PayoffRace::blocks_for(task.bout.blocks, rules.plan.race.retarget.has_value());
    for (; task.first < replications; task.first += task.count) {
      task.count = std::clamp<std::uint64_t>(worthwhile / each, 1, replications - task.first);
      blocks_ += jobs.emplace_back(SearchJob{pack(task), task.count * each}).blocks;
      bout_of.push_back(index);
    }
  }
  const std::vector<std::string> reports = jobs_(jobs);
  std::vector<std::vector<Sample>> all(bouts.size());
  for (std::size_t i = 0; i < reports.size(); ++i) {
    std::vector<Sample> part;
    unpack(reports[i], part);
    std::vector<Sample>& samples = all[bout_of[i]];
    samples.resize(bouts[bout_of[i]].subjects.size());
    for (std::size_t subject = 0; subject < samples.size(); ++subject)
      std::ranges::copy(part.at(subject), std::back_inserter(samples[subject]));
  }
  return all;
}

Player Referee::player_for(const Scenario& scenario, const MinerGroup& group, double share) const {
  const Strategy* strategy = group.strategy.rule;
  const ParameterValues values = strategy_keys(scenario, group.strategy);
  if (!strategy->needs_fixed_share) return strategy->set_up(values, share);
  const long percent = std::lround(100 * share);
  const std::lock_guard lock(mutex_);
  Player& player = players_[{&group, percent}];
  if (!player) player = strategy->set_up(values, static_cast<double>(percent) / 100);
  return player;
}

Race Referee::race_for(const Plan& plan, const Bout& bout) const {
  Race race = plan.race;
  race.blocks = bout.blocks;
  race.patience = std::min(bout.blocks, race.settling_limit());  // short races must stay cheap
  race.batches = 1;
  race.warmup = 0;
  race.forks_by_batch = false;
  race.hash_shares = shares_of(bout.powers);
  race.finders = core::WeightedChoice(race.hash_shares);
  for (Deviant& deviant : race.deviants) {
    deviant.player = player_for(*plan.scenario, *plan.roster.miners[deviant.miner].group,
                                race.hash_shares[deviant.miner]);
  }
  if (!plan.scenario->seeks_sizes) return race;
  Resizer resizer(plan);
  std::map<std::tuple<const MinerGroup*, models::NodeId, double>, double> known;
  for (MinerId id = 0; id < bout.sizes.size(); ++id) {
    const auto [entry, added] =
        known.try_emplace({plan.roster.miners[id].group,
                           race.network ? race.network->senders[id].node : 0, bout.sizes[id]});
    if (added) entry->second = resizer.reach(id, bout.sizes[id]);
    race.reach[id] = entry->second;
  }
  if (race.network) set_network(race, resized_network(*plan.scenario, plan.roster, bout.sizes));
  return race;
}

std::string Referee::report_on(const Plan& plan, std::string_view task,
                               const PlayOptions& options) const {
  Task asked;
  unpack(task, asked);
  const Bout& bout = asked.bout;
  PayoffRace race(race_for(plan, bout), options);
  std::vector<Sample> samples(bout.subjects.size());
  for (std::uint64_t offset = 0; offset < asked.count; ++offset) {
    const Tally tally = race.play(asked.replication(offset));
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const Team& subject = bout.subjects[i];
      const double pay = block_pay(*plan.scenario, bout.sizes[subject.front()]);
      samples[i].push_back(race.takings(tally, subject, pay, block_pay(*plan.scenario, 0)).front());
    }
  }
  return pack(samples);
}

}  // namespace hashrace::sim::game
