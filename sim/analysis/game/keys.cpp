#include "sim/analysis/game/rules.hpp"
#include "sim/scenario/list_key.hpp"

namespace hashrace::sim::game {
namespace {

void finish(const Section& section, Settings& settings, const Scenario& scenario) {
  settings.where = section.where();
  if (settings.choose.empty()) settings.choose.emplace_back(choice_names[scenario.market ? 0 : 1]);
  std::ranges::sort(settings.choose);
  if (settings.chooses_demand() && !scenario.market) {
    section.error("choose",
                  "demand needs a market in which to buy; add 'market: {}', or write "
                  "'choose: [transactions]'");
  }
}

const KeyTable<Settings>& game_keys() {
  using S = Settings;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "game", "Finds the miners' equilibrium by simulation, and runs the race there.",
      {list_row("choose", one_of(choice_names),
                "What each miner chooses; by default demand, or without a market transactions.",
                &S::choose, "[demand, transactions]"),
       Row("max_transactions", &S::max_transactions, {Quantity::count, 1, 1e9},
           "The largest block that a miner may choose.",
           {"Largest block", "largest block", "transactions"})
           .only("where 'choose' has transactions",
                 [](auto& s, auto& all) {
                   return s.choose.empty() ? !all.market : s.chooses_size();
                 }),
       Row("tolerance", &S::tolerance, {Quantity::fraction, 1e-6, 1},
           "The gain that an equilibrium may leave, as a fraction of the miner's income.",
           {"Tolerance", "tolerance"}),
       Row("blocks", &S::blocks, {Quantity::count, 1, 1e12},
           "In each race at the end of the search; by default it follows from the tolerance.",
           {"Blocks per race of the search", "blocks"})},
      finish);
  return table;
}

}  // namespace

KeyRow<Scenario> key() {
  KeyRow<Scenario> row = asking_for("game", game_keys());
  return row.read_by([read = row.read](auto& top, auto& self, Scenario& scenario, auto& all) {
    read(top, self, scenario, all);
    const auto* settings = scenario.asked.find<Settings>();
    scenario.seeks_sizes = settings != nullptr && settings->chooses_size();
    scenario.seeks_demands = settings != nullptr && settings->chooses_demand();
  });
}

}  // namespace hashrace::sim::game
