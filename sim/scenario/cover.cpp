#include "sim/scenario/cover.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "sim/scenario/hash_powers.hpp"

namespace hashrace::sim {
namespace {

/// A chain without chance or stale blocks. Times are in block intervals, and powers and
/// difficulties in multiples of their first values.
class MeanChain {
 public:
  explicit MeanChain(const ChainSettings& chain) {
    if (const auto& chosen = chain.retarget)
      rule_ = chosen->rule->set_up(chosen->values, {chain.block_interval, first_sampled_bits});
  }

  void mine(double power, double time) {
    if (!rule_) {
      blocks_ += power * time;
    } else if (rule_->period > 1) {
      mine_periods(power, time);
    } else if (power > 0) {
      // The difficulty nears the power exponentially, and the chain gains on its schedule
      // meanwhile.
      const double lag = rule_->memory / 2;
      const double before = difficulty_;
      difficulty_ = std::lerp(before, power, -std::expm1(-time / lag));
      blocks_ += time / rule_->pace + lag * std::log(difficulty_ / before);
    }
  }

  double blocks() const { return blocks_; }

 private:
  void mine_periods(double power, double time) {
    const auto period = static_cast<double>(rule_->period);
    while (power / difficulty_ * time >= period - found_) {
      const double taken = (period - found_) * difficulty_ / power;
      time -= taken;
      blocks_ += period - found_;
      difficulty_ *= std::clamp(period / (elapsed_ + taken), 0.25, 4.0);
      found_ = elapsed_ = 0;
      if (std::abs(difficulty_ / power - 1) > 1e-9) continue;
      blocks_ += time - std::fmod(time, period);
      time = std::fmod(time, period);
    }
    found_ += power / difficulty_ * time;
    blocks_ += power / difficulty_ * time;
    elapsed_ += time;
  }

  std::optional<Retarget> rule_;
  double blocks_ = 0;
  double difficulty_ = 1;
  double found_ = 0;  ///< these two in the period so far
  double elapsed_ = 0;
};

double blocks_in(double seconds, const Scenario& scenario) {
  // Each stretch sums the powers afresh, since they may differ by more than a double resolves.
  std::vector<double> powers;
  std::multimap<double, std::pair<std::size_t, double>> changes;
  for (const MinerGroup& group : scenario.groups) {
    if (group.hop) continue;
    for (const auto& [at, power] : group.absorbed.empty() ? group.schedule : group.absorbed) {
      if (at < seconds) changes.insert({at, {powers.size(), power * group.size()}});
    }
    powers.push_back(group.hash_power * group.size());
  }
  const double first = steady_power(scenario);
  MeanChain chain(scenario.chain);
  double now = 0;
  const auto mine_until = [&](double time) {
    if (time <= now) return;
    const double power = scenario.market ? 1 : std::reduce(powers.begin(), powers.end()) / first;
    chain.mine(power, (time - std::exchange(now, time)) / scenario.chain.block_interval);
  };
  for (const auto& [at, change] : changes) {
    mine_until(at);
    powers[change.first] = change.second;
  }
  mine_until(seconds);
  return std::max(1.0, std::round(chain.blocks()));
}

}  // namespace

void cover_time(const Section& simulation, double series_end, Scenario& scenario) {
  SimulationSettings& settings = scenario.simulation;
  const bool is_given = simulation.has("blocks");
  if (!settings.cover && !is_given && series_end > 0)
    settings.cover = std::min(series_end, time_span.high);
  if (!settings.cover || simulation.diagnostics().has_errors()) return;
  const double blocks = blocks_in(*settings.cover, scenario);
  const double most = std::min(1e9, 1e15 / static_cast<double>(settings.most_replications()) -
                                        static_cast<double>(settings.warmup.value_or(0)));
  if (is_given) {
    if (blocks == static_cast<double>(settings.blocks)) return;
    simulation.diagnostics().note(
        simulation.where("cover"), simulation.path_of("cover"),
        "has no effect, since simulation.blocks is given; remove that to cover this time");
  } else if (blocks <= most) {
    settings.blocks = static_cast<std::uint64_t>(blocks);
  } else {
    simulation.error(
        "blocks",
        fmt::format("missing, and to cover {} would take about {:.2g} in each replication; {}",
                    duration_text(*settings.cover), blocks,
                    scenario.chain.retarget
                        ? "write how many to run"
                        : "add 'retarget: {}' to chain, so that the difficulty follows the hash "
                          "power, or write how many to run"));
  }
}

}  // namespace hashrace::sim
