#include "sim/analysis/deviations/deviations.hpp"
#include "sim/scenario/list_key.hpp"

namespace hashrace::sim {
namespace {

void finish_deviations(const Section& section, DeviationSettings& settings,
                       const Scenario& scenario) {
  settings.where = section.where("miners");
  if (settings.vary == Vary::demand && !scenario.market) {
    section.error("vary",
                  "demand needs a market in which to buy; add 'market: {}', or write "
                  "'vary: transactions'");
  }
  if (std::ranges::count(settings.factors, 1.0) == 0) settings.factors.push_back(1);
  std::ranges::sort(settings.factors);
  if (settings.factors.size() == 1) section.error("factors", "needs one other than 1");
}

}  // namespace

const KeyTable<DeviationSettings>& deviation_keys() {
  using S = DeviationSettings;
  using Row = KeyRow<S>;
  static const KeyTable<S> table(
      "deviations", "Simulates one miner acting differently while the others stay put.",
      {Row("vary", &S::vary, one_of(varied_names), "What the miner changes.", {"Deviation"}),
       list_row("miners", any_text, "By default all of up to 8, or else a few that span the range.",
                &S::miners, "[small, large]"),
       list_row("factors", {Quantity::fraction, 0, 1e6},
                "Multiples of the miner's own choice; 1 is always among them.", &S::factors,
                "[0.5, 1, 2]"),
       Row("tolerance", &S::tolerance, {Quantity::fraction, 0, 1, true},
           "The gain that an equilibrium may leave, as a fraction of the miner's expected income.",
           {"Tolerance", "tolerance"})
           .only("with 'vary: demand'", [](auto& s, auto&) { return s.vary == Vary::demand; })},
      finish_deviations);
  return table;
}

}  // namespace hashrace::sim
