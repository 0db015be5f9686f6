#include "sim/analysis/hypothesis/hypothesis.hpp"
#include "sim/scenario/files.hpp"
#include "sim/scenario/list_key.hpp"

namespace hashrace::sim::hypothesis {
namespace {

KeyRow<Settings> expression_row(Rate rate, std::string_view help, std::string_view label) {
  return KeyRow<Settings>(rate_names[rate],
                          [rate](auto& s) -> auto& { return s.expressions[rate]; }, any_text, help,
                          {label})
      .or_null()
      .read_by([rate](const Section& section, const Key& key, Settings& settings, auto&) {
        settings.places[rate] = section.where(key.name);
        settings.expressions[rate] = section.parsed(key.name, [&](std::string_view text) {
          if (const auto name = table_named_in(text)) {
            settings.tables[rate] = section.files().kept<ValueTable>(section, key.name, *name);
          } else {
            const Expression checked(text);
          }
          return std::string(text);
        });
      });
}

void finish(const Section& section, Settings& settings, const Scenario& scenario) {
  settings.place_of_miners = section.where("miners");
  for (const Rate rate : rates) {
    if (settings.tables[rate] && scenario.gives("find")) {
      section.error(rate_names[rate],
                    "cannot be a function or a table beside find, which changes the scenario "
                    "during the run; write it as an expression");
    }
    if (!settings.tables[rate] || !scenario.gives("game")) continue;
    section.error(rate_names[rate],
                  "cannot be a function or a table in a game, whose miners choose their hash "
                  "shares and delays during the run; write it as an expression");
  }
  if (std::ranges::count(settings.expressions, std::optional<std::string>()) < std::ssize(rates))
    return;
  section.error(section.where(), std::string(paths[0]),
                "predicts nothing; give a win_rate, a stale_rate or a share, as in "
                "{stale_rate: lambda * tau}");
}

}  // namespace

KeyRow<Scenario> key() {
  static const KeyTable<Settings> table(
      paths[0],
      "Your own formulas for each miner, to be tested against the simulation. Each is an "
      "expression, or table(NAME) for a CSV file of its values.",
      {expression_row(win_rate, "Such as alpha * exp(-lambda * tau).", "Formula for the win rate"),
       expression_row(stale_rate, "Such as lambda * tau.", "Formula for the stale rate"),
       expression_row(share, "Of the accepted blocks, such as alpha.", "Formula for the share"),
       KeyRow<Settings>("tolerance", &Settings::tolerance, chance,
                        "The error that still passes, as a fraction of the predicted value.",
                        {"Tolerance", "tolerance"}),
       list_row("miners", any_text, "Those that the formulas are for; by default all.",
                &Settings::miners, "[pool]")},
      finish);
  return asking_for(paths[0], table);
}

}  // namespace hashrace::sim::hypothesis
