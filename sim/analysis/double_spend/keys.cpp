#include <fmt/format.h>

#include "sim/analysis/double_spend/double_spend.hpp"

namespace hashrace::sim {
namespace {

constexpr auto head_start_words = keys::names("standing");

void read_head_start(const Section& section, const Key& key, DoubleSpendSettings& settings,
                     const Scenario& /*scenario*/) {
  const auto text = section.text(key.name);
  if (!text) return;
  settings.standing = *text == head_start_words[0];
  if (settings.standing) return;
  if (text->find_first_of("0123456789") != std::string::npos)
    return assign(settings.head_start, section.value(key));
  section.refuse(key.name, fmt::format("unknown value {}; write a number of blocks, or 'standing' "
                                       "for an attacker that has always mined ahead",
                                       quote(*text)));
}

void write_head_start(Json& json, const Key& key, const DoubleSpendSettings& settings,
                      const Scenario& /*scenario*/) {
  put(json, key,
      settings.standing ? KeyValue(std::string(head_start_words[0])) : settings.head_start);
}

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
       Row("head_start", &S::head_start, {Quantity::count, 0, most, false, head_start_words},
           "Blocks that the attacker has mined beforehand; or standing, for one more than the lead "
           "that it has from always mining ahead.",
           {"Head start", "head start", "blocks"})
           .read_by(read_head_start)
           .written_by(write_head_start),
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
