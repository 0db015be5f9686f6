#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

constexpr std::size_t most_entries = 100;

/// The values of a list, in order and each once.
template <class Value>
std::vector<Value> read_list(const Section& section, const Key& key, std::string_view example) {
  std::vector<Value> values;
  for (KeyValue& given : section.values(key, example)) {
    Value value{};
    assign(value, std::move(given));
    if (std::ranges::count(values, value) > 0) {
      section.error(key.name,
                    fmt::format("has {} twice; remove one", quote(fmt::to_string(value))));
    } else if (values.size() == most_entries) {
      section.error(key.name, fmt::format("has more than the limit of {} entries", most_entries));
      break;
    }
    values.push_back(std::move(value));
  }
  return values;
}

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
  const auto list = [](std::string_view name, Domain domain, std::string_view help, auto member,
                       std::string_view example) {
    Key key{{name, domain, help}};
    key.is_list = true;
    return Row(key)
        .read_by([=](auto& section, auto& self, S& s, auto&) {
          using Value = typename std::remove_reference_t<decltype(s.*member)>::value_type;
          if (section.has(name)) s.*member = read_list<Value>(section, self, example);
        })
        .written_by([=](Json& json, auto&, const S& s, auto&) {
          if (!(s.*member).empty()) json[std::string(name)] = s.*member;
        });
  };
  static const KeyTable<S> table(
      "deviations", "Simulates one miner acting differently while the others stay put.",
      {Row("vary", &S::vary, one_of(keys::varied), "What the miner changes.", {"Deviation"}),
       list("miners", any_text, "By default all of up to 8, or else a few that span the range.",
            &S::miners, "[small, large]"),
       list("factors", {Quantity::fraction, 0, 1e6},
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
