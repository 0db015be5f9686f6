#include "sim/prepare/defaults.hpp"

#include <fmt/format.h>

#include <cmath>

#include "models/mining.hpp"
#include "models/network/paths.hpp"
#include "sim/prepare/market.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view check_time = "network.delay_per_transaction";

constexpr std::string_view transaction_size = "network.block_bytes.per_transaction";

constexpr double notable_power = 0.01;

class DefaultsReview {
 public:
  DefaultsReview(const Scenario& scenario, const Roster& roster,
                 const std::optional<models::DelayTable>& table, Presolved& presolved)
      : scenario_(scenario),
        network_(scenario.network),
        roster_(roster),
        table_(table),
        presolved_(presolved) {}

  void review() {
    if (scenario_.follows_paper()) return;
    const bool relays = roster_.network && roster_.miners.size() > 1 &&
                        mean([&](std::size_t i) { return transactions(i); }) > 0;
    if (relays) of_sizes();
    if (!scenario_.takes_papers_defaults) return;
    if (relays) of_checking();
    if (!roster_.network) of_direct_delays();
    of_pay();
    if (scenario_.market && !presolved_.demands_given) of_market();
    diagnostics_.throw_if_errors();
  }

 private:
  void refuse(std::string_view key, const std::string& value, const std::string& effect,
              std::string_view example) {
    diagnostics_.error(
        scenario_.market ? scenario_.market->where : scenario_.simulation.where, std::string(key),
        fmt::format("a market takes the paper's {} by default, which here {}; set it{}, or write "
                    "'preset: paper' to keep the paper's defaults",
                    value, effect, example));
  }

  /// Over miners, weighted by hash share.
  double mean(const auto& of_miner) const {
    double sum = 0;
    for (std::size_t i = 0; i < roster_.miners.size(); ++i)
      sum += presolved_.hash_shares[i] * of_miner(i);
    return sum;
  }

  double transactions(std::size_t miner) const {
    return static_cast<double>(roster_.miners[miner].transactions);
  }

  double checking(std::size_t miner) const {
    if (roster_.miners[miner].group->delay) return 0;
    return network_.delay_per_transaction * transactions(miner);
  }

  std::string check_time_text() const {
    return fmt::format("{:g} ms", 1000 * network_.delay_per_transaction);
  }

  /// This delay is the paper's model, so it takes a good part of the block interval to surprise.
  void of_direct_delays() {
    if (scenario_.gives(check_time)) return;
    const double part = mean([&](std::size_t i) { return checking(i); });
    const double whole = mean([&](std::size_t i) { return presolved_.delays[i]; });
    if (2 * part <= whole || 5 * part <= scenario_.chain.block_interval) return;
    refuse(check_time, check_time_text(),
           fmt::format("delays a block by {:.3g} s where one is found every {:g} s", part,
                       scenario_.chain.block_interval),
           " to the time that a transaction adds");
  }

  /// The mean time to the other miners, once `change` has been made to each block. The finders are
  /// a few at even steps through the hash power, so that this costs little beside the delays.
  double relay_time(const auto& change) const {
    constexpr std::size_t finders = 8;
    const auto& senders = roster_.network->senders;
    models::Paths paths(roster_.network->graph);
    double sum = 0;
    double passed = 0;
    std::size_t taken = 0;
    for (std::size_t i = 0; i < senders.size(); ++i) {
      passed += presolved_.hash_shares[i];
      const auto due = static_cast<std::size_t>(std::lround(passed * finders));
      if (due <= taken) continue;
      models::Payload block = senders[i].block;
      change(i, block);
      const auto times = paths.times_from(senders[i].node, block);
      for (const models::Sender& other : senders)
        sum += static_cast<double>(due - taken) * times[other.node];
      taken = due;
    }
    return sum / finders / static_cast<double>(senders.size() - 1);
  }

  /// The part of a block's delay that `take_out` removes; 0 if the scenario has written the key.
  double part_of(std::string_view key, const auto& take_out) {
    if (scenario_.gives(key)) return 0;
    if (!whole_) whole_ = relay_time([](std::size_t, models::Payload&) {});
    return whole_ == 0 ? 0 : 1 - relay_time(take_out) / *whole_;
  }

  /// A default dominates if blocks would arrive in under half the time without it.
  void of_checking() {
    const double checks = part_of(check_time, [&](std::size_t i, models::Payload& block) {
      if (checking(i) > 0) block.hop_delay = network_.base_delay;
    });
    if (checks <= 0.5) return;
    refuse(check_time, check_time_text(),
           fmt::format("adds {:.3g} s to every hop and makes about {:.0f}% of a block's delay",
                       mean([&](std::size_t i) { return checking(i); }), 100 * checks),
           " to the time that a node takes to check a transaction, or to 0s");
  }

  /// The default is about Bitcoin's, and other chains' transactions may be far larger.
  void of_sizes() {
    if (network_.relay.compact) return;
    const double sizes = part_of(transaction_size, [&](std::size_t, models::Payload& block) {
      block.bytes = network_.base_bytes;
    });
    if (sizes <= 0.5) return;
    presolved_.notes.push_back(fmt::format(
        "{} is {:g} bytes by default, which makes about {:.0f}% of a block's delay; set it "
        "to the size of a transaction, or write the default out to keep it.",
        transaction_size, network_.bytes_per_transaction, 100 * sizes));
  }

  /// One of the reward and the fee is in the user's unit, and the other still in the paper's.
  void of_pay() {
    const auto& [rule, values] = scenario_.chain.reward;
    const double subsidy = rule->block_pay(values, 0);
    const double pay = mean([&](std::size_t i) { return roster_.miners[i].block_reward; });
    const bool gives_reward = scenario_.gives("chain.reward");
    if (gives_reward == scenario_.gives("chain.fee_per_transaction")) return;
    const double fees =
        mean([&](std::size_t i) { return roster_.miners[i].block_reward - subsidy; });
    if (gives_reward && subsidy > 0 && fees > 0.9 * pay) {
      refuse("chain.fee_per_transaction",
             fmt::format("{:g}", rule->block_pay({}, 1) - rule->block_pay({}, 0)),
             fmt::format("makes {:.4g}% of a block's pay", 100 * fees / pay),
             " in the unit of chain.reward");
    } else if (!gives_reward && fees > 0 && fees < 0.001 * pay) {
      refuse("chain.reward", fmt::format("{:g}", subsidy),
             fmt::format("leaves fees {:.2g}% of a block's pay", 100 * fees / pay),
             " in the unit of chain.fee_per_transaction");
    }
  }

  /// What a bound on demand does to the hash shares; empty unless it moves a hundredth of the
  /// power.
  std::string effect_of_lifting(double MarketSettings::* bound, double factor) const {
    Scenario lifted{.chain = scenario_.chain, .market = scenario_.market};
    lifted.groups = scenario_.groups;
    (*lifted.market).*bound *= factor;
    Presolved solved{.delays = presolved_.delays};
    solve_market(lifted, roster_, table_, solved);
    const std::vector<double> shares = shares_of(solved.market->demands);
    const auto change = [&](std::size_t i) {
      return std::abs(shares[i] - presolved_.hash_shares[i]);
    };
    double moved = 0;
    std::size_t most = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      moved += change(i) / 2;
      if (change(i) > change(most)) most = i;
    }
    if (moved < notable_power) return "";
    return fmt::format(": without it {} would have {:.4g}%, not {:.4g}%",
                       quote(roster_.miners[most].name), 100 * shares[most],
                       100 * presolved_.hash_shares[most]);
  }

  /// The cap on prices is not here: that it binds is the paper's finding. Its largest rewards just
  /// reach max_demand, so unless that moves the shares, it counts only for miners to whom a unit is
  /// worth well over its price.
  void of_market() {
    const MarketSettings& settings = *scenario_.market;
    const models::Equilibrium& market = *presolved_.market;
    const double interval = scenario_.chain.block_interval;
    const auto worth = [&](std::size_t i) {
      return roster_.miners[i].block_reward * models::survival(presolved_.delays[i], interval) *
             (1 - presolved_.hash_shares[i]) / market.total_demand;
    };
    const auto check_bound = [&](std::string_view key, double MarketSettings::* member, double lift,
                                 const auto& presses) {
      if (scenario_.gives(key)) return;
      const double bound = settings.*member;
      const auto is_held = [&](std::size_t i) {
        return std::abs(market.demands[i] - bound) <= 1e-9 * bound;
      };
      const double held = mean([&](std::size_t i) { return is_held(i) ? 1 : 0; });
      // A lower floor can free no more power than it holds.
      const bool may_move = held > (lift < 1 ? notable_power : 0);
      const std::string effect = may_move ? effect_of_lifting(member, lift) : "";
      // Where providers compete, the most that miners may buy also moves the price.
      const bool moves_price = settings.has_competition() && lift > 1 && held > 0;
      if (effect.empty() && !moves_price &&
          mean([&](std::size_t i) { return is_held(i) && presses(i) ? 1 : 0; }) <= 0.5)
        return;
      refuse(key, fmt::format("{:g}", bound),
             fmt::format("fixes the demand of miners with {:.0f}% of the hash power{}", 100 * held,
                         effect),
             " to suit the rewards and prices");
    };
    check_bound("market.max_demand", &MarketSettings::max_demand, 1e6,
                [&](std::size_t i) { return worth(i) > 1.5 * market.prices[i]; });
    check_bound("market.min_demand", &MarketSettings::min_demand, 1e-6,
                [](std::size_t) { return true; });
    const double cost = settings.cost_rate * interval;
    const double price = mean([&](std::size_t i) { return market.prices[i]; });

    const bool has_own = !settings.providers.empty() && settings.providers.front().cost_rate;
    if (!scenario_.gives("market.cost_rate") && !has_own && 2 * cost > price) {
      refuse("market.cost_rate", fmt::format("{:g}", settings.cost_rate),
             fmt::format("costs the provider {:g} for a unit that sells at {:.3g}", cost, price),
             " to the cost of a unit for a second");
    }
  }

  const Scenario& scenario_;
  const NetworkSettings& network_;
  const Roster& roster_;
  const std::optional<models::DelayTable>& table_;
  Presolved& presolved_;
  std::optional<double> whole_;  ///< the relay_time() of the blocks as they are
  Diagnostics diagnostics_;
};

}  // namespace

void review_defaults(const Scenario& scenario, const Roster& roster,
                     const std::optional<models::DelayTable>& table, Presolved& presolved) {
  DefaultsReview(scenario, roster, table, presolved).review();
}

}  // namespace hashrace::sim
