#include "sim/analysis/double_spend/double_spend.hpp"

namespace hashrace::sim {
namespace {

void finish_double_spend(const Section& section, DoubleSpendSettings& settings, const Scenario&) {
  settings.where = section.where("attacker");
  if (!section.has("attempts") && settings.confirmations > models::usual_confirmations)
    settings.attempts = settings.attempts * models::usual_confirmations / settings.confirmations;
}

}  // namespace

const KeyTable<DoubleSpendSettings>& double_spend_keys() {
  using S = DoubleSpendSettings;
  using Row = KeyRow<S>;
  constexpr double most = models::most_confirmations;
  static const KeyTable<S> table(
      "double_spend", "Simulates attempts to reverse a payment.",
      {Row("attacker", &S::attacker, any_text, "A miner's name.")
           .required("name the miner that tries it"),
       Row("confirmations", &S::confirmations, {Quantity::count, 1, most},
           "The blocks that the seller waits for, the payment's own included.",
           {"Confirmations", "confirmations", "blocks"}),
       Row("head_start", &S::head_start, {Quantity::count, 0, most},
           "Blocks that the attacker has mined beforehand.",
           {"Head start", "head start", "blocks"}),
       Row("give_up", &S::give_up, {Quantity::count, 1, 1000},
           "The attacker stops once it needs this many blocks to overtake; by default never.",
           {"Giving up", "gives up at", "blocks"}),
       Row("risk", &S::risk, {Quantity::fraction, 1e-100, 1},
           "The chance for which to find the confirmations needed.", {"Risk", "risk"}),
       Row("attempts", &S::attempts, {Quantity::count, 1, 1e12},
           "How many to simulate, shared among simulation.replications. Over 10,000 confirmations "
           "the default falls in proportion.")},
      finish_double_spend);
  return table;
}

}  // namespace hashrace::sim
