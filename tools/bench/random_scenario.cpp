#include "tools/bench/random_scenario.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "models/network/paths.hpp"
#include "sim/prepare/plan.hpp"

namespace hashrace::bench {
namespace {

/// The entries of a YAML map.
class Map {
 public:
  template <class... Values>
  void add(fmt::format_string<Values...> entry, Values&&... values) {
    entries_.push_back(fmt::format(entry, std::forward<Values>(values)...));
  }
  std::string text() const { return fmt::format("{{{}}}", fmt::join(entries_, ", ")); }

 private:
  std::vector<std::string> entries_;
};

/// Each draw is a statement of its own, since compilers differ in the order of arguments.
class ScenarioDraw {
 public:
  explicit ScenarioDraw(core::Random& random) : random_(random) {}

  RandomScenario draw() {
    top_.add("seed: {}", random_.below(1'000'000));
    const int miners = whole_log_uniform(2, 100);
    const double delay = log_uniform(0.001, 1);
    has_market_ = has("a market", 0.15);
    if (has_market_) draw_market();
    const bool has_graph = has("a graph", 0.55);
    draw_miners(miners);
    if (has_graph) {
      draw_graph(miners);
      interval_ = crossing_time() / delay;
    } else {
      interval_ = log_uniform(10, 600);
      network_.add("base_delay: {:.3g}", delay * interval_ / 2);
      network_.add("delay_per_transaction: {:.3g}", delay * interval_ / 2 / most_transactions_);
    }
    draw_chain();
    draw_schedule();
    draw_questions();
    return {yaml(), features_};
  }

 private:
  double uniform(double least, double most) { return least + (most - least) * random_.fraction(); }
  double log_uniform(double least, double most) {
    return least * std::pow(most / least, random_.fraction());
  }
  int whole_log_uniform(int least, int most) {
    return static_cast<int>(log_uniform(least, most + 1));
  }
  bool chance(double of_yes) { return random_.fraction() < of_yes; }
  bool has(std::string_view feature, double of_yes) {
    const bool yes = chance(of_yes);
    if (yes) features_.emplace_back(feature);
    return yes;
  }
  auto one_of(const auto& choices) { return choices[random_.below(choices.size())]; }
  std::string_view noted(std::string_view key, std::string_view choice) {
    features_.push_back(fmt::format("{}: {}", key, choice));
    return choice;
  }

  /// Its bounds are written out, since defaults that decide the outcome are refused.
  void draw_market() {
    const std::string_view pricing = one_of(std::array{"uniform", "discriminatory"});
    top_.add(
        "market: {{pricing: {}, model: {}, min_demand: 0.01, max_demand: 100, cost_rate: 0.001}}",
        pricing, noted("model", one_of(std::array{"paper", "forks"})));
  }

  /// The first two have 5 to 35% each, and the others share the rest by a long-tailed law. Over 12
  /// miners come in groups of equal ones.
  void draw_miners(int count) {
    const int entries = std::min(count, 12);
    const bool unequal = has("unequal blocks", 0.3);
    const int usual_transactions = whole_log_uniform(100, 4000);
    std::vector<double> shares(entries);
    double rest = 1;
    double weights = 0;
    for (int i = 0; i < entries; ++i) {
      if (i < std::min(2, entries - 1)) {
        rest -= shares[i] = uniform(0.05, 0.35);
      } else {
        weights += shares[i] = log_uniform(1, 30);
      }
    }
    for (int i = 0; i < entries; ++i) {
      const int size = i < 2 ? 1 : (count - 2 + entries - 1 - i) / (entries - 2);
      const double share = i < std::min(2, entries - 1) ? shares[i] : shares[i] * rest / weights;
      const double transactions = std::round(usual_transactions * (unequal ? uniform(0.1, 2) : 1));
      most_transactions_ = std::max(most_transactions_, transactions);
      powers_.push_back(100 * share / size);
      Map& miner = miners_.emplace_back();
      miner.add("name: m{}, transactions: {}", i, transactions);
      if (size > 1) miner.add("count: {}", size);
      if (!has_market_) miner.add("hash_power: {:.3g} EH/s", powers_.back());
    }
    if (!has("withholding", 0.3)) return;
    const bool two = count > 2 && has("two withholding miners", 0.3);
    draw_strategy(miners_[0]);
    if (two) draw_strategy(miners_[1]);
    if (!two && has("gamma", 0.3)) miners_[0].add("gamma: {:.2f}", uniform(0, 1));
    if (has_table_) {
      top_.add(R"(files: {{cautious.csv: "own,rival,after,action\n0,1,,adopt\n1,0,,wait\n)"
               R"(1,1,rival,match\n1,2,,adopt\n2,0,,wait\n2,1,,override\n"}})");
    }
  }

  void draw_strategy(Map& miner) {
    const sim::Strategy& strategy = *one_of(sim::strategies().subspan(1));
    miner.add("strategy: {}", noted("strategy", strategy.name));
    if (strategy.plays_table) miner.add("policy: cautious.csv");
    has_table_ |= strategy.plays_table;
    if (strategy.name == "stubborn")
      miner.add("{}", one_of(std::array{"lead: true", "equal_fork: true", "trail: 1"}));
  }

  void draw_graph(int miners) {
    Map topology;
    const std::string_view kind =
        one_of(std::array{"complete", "ring", "random", "small_world", "scale_free"});
    const int nodes = whole_log_uniform(std::max(miners, 10), 1000);
    topology.add("kind: {}, nodes: {}", noted("kind", kind), nodes);
    if (kind != "complete")
      topology.add("degree: {}", whole_log_uniform(2, std::min(8, (nodes - 1) / 2)));
    const bool regions = has("regions", 0.35);
    if (regions) topology.add("regions: internet-2019");
    const double latency = log_uniform(0.01, 0.3);
    if (has("exponential latency", 0.2)) {
      topology.add("latency: {{exponential: {:.3g}}}", latency);
    } else if (has("uniform latency", 0.25)) {
      topology.add("latency: {{uniform: [{:.3g}, {:.3g}]}}", latency / 2, 1.5 * latency);
    } else if (!regions) {
      topology.add("latency: {:.3g}", latency);
    }
    if (!regions && chance(0.5)) topology.add("bandwidth: {}Mbit/s", whole_log_uniform(10, 1000));
    network_.add("topology: {}", topology.text());
    network_.add("delay_per_transaction: {:.3g}", chance(0.5) ? log_uniform(1e-6, 1e-4) : 0);
    Map relay;
    if (has("compact blocks", 0.25)) relay.add("compact: {{}}");
    if (has("pushers", 0.15)) relay.add("pushers: {}", whole_log_uniform(1, 3));
    network_.add("relay: {}", relay.text());
  }

  /// The longest that any miner's block takes to reach every node, at the mean latencies.
  double crossing_time() const {
    const sim::Study study = sim::load_study(sim::source_from_text(yaml()));
    const sim::Roster roster = sim::draw_roster(study.points.front());
    models::Paths paths(roster.network->graph);
    double longest = 0;
    for (const models::Sender& sender : roster.network->senders)
      longest = std::max(longest, std::ranges::max(paths.times_from(sender.node, sender.block)));
    return longest;
  }

  void draw_chain() {
    chain_.add("block_interval: {:.3g}", interval_);
    chain_.add("orphaning: {}", has("the window rule", 0.15) ? "window" : "longest_chain");
    if (has("uncles", 0.2)) chain_.add("uncles: {{}}");
    if (has("retargeting", 0.4)) {
      chain_.add("retarget: {{algorithm: {}}}",
                 noted("algorithm", one_of(sim::difficulty_rules())->name));
      if (has("hoppers", 0.3)) miners_[random_.below(miners_.size())].add("hop: {{}}");
    }
  }

  /// A schedule changes early, so that a sample sees the race as most of it will be.
  void draw_schedule() {
    if (has("a schedule", 0.15)) {
      const std::size_t entry = random_.below(miners_.size());
      const double time = interval_ * log_uniform(100, 3000);
      miners_[entry].add("schedule: [{{at: {:.3g}, hash_power: {:.3g} EH/s}}]", time,
                         powers_[entry] * log_uniform(0.5, 2));
    }
  }

  void draw_questions() {
    if (has("luck", 0.15)) top_.add("luck: {{period: {:.3g}}}", interval_ * log_uniform(1e3, 5e4));
    if (has("a hypothesis", 0.15)) top_.add("hypothesis: {{stale_rate: lambda * tau}}");
    if (has("double_spend", 0.15))
      top_.add("double_spend: {{attacker: m0, confirmations: {}}}", whole_log_uniform(1, 30));
    if (has("deviations", 0.1)) {
      const bool of_all = has("deviations of the default miners", 0.5);
      top_.add("deviations: {{vary: {}{}}}", has_market_ ? "demand" : "transactions",
               of_all ? "" : ", miners: [m0]");
    }
  }

  std::string yaml() const {
    Map top = top_;
    Map chain = chain_;
    chain.add("reward: 10000, fee_per_transaction: 2");
    std::vector<std::string> miners(miners_.size());
    std::ranges::transform(miners_, miners.begin(), &Map::text);
    top.add("chain: {}, network: {}, miners: [{}]", chain.text(), network_.text(),
            fmt::join(miners, ", "));
    return top.text();
  }

  core::Random& random_;
  Map top_;
  Map chain_;
  Map network_;
  std::vector<Map> miners_;
  std::vector<double> powers_;  ///< of one miner of each entry
  double most_transactions_ = 0;
  double interval_ = 0;
  bool has_market_ = false;
  bool has_table_ = false;
  std::vector<std::string> features_;
};

}  // namespace

RandomScenario draw_scenario(core::Random& random) { return ScenarioDraw(random).draw(); }

}  // namespace hashrace::bench
