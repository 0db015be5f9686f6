#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "sim/analysis/game/shown.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

constexpr std::size_t most_named = 4;

/// A size at the limit that pays about as well as an empty block says nothing of the best one.
bool is_undetermined(const Json& own) {
  return value_at(own, "held_by") == "game.max_transactions" && value_at(own, "low") == 0;
}

/// A limit is never printed as if it were an optimum.
std::string marked(const Choice& choice, const Json& own) {
  if (!own.contains("value")) return "-";
  if (is_undetermined(own)) return "undetermined";
  const Json& limit = value_at(own, "held_by");
  return choice.text(own["value"]) + (limit.is_null()                ? ""
                                      : limit == "market.min_demand" ? " (least)"
                                                                     : " (limit)");
}

std::string values_text(const std::vector<const Json*>& entries, const Choice& choice,
                        std::string_view field, bool named) {
  const auto value = [&](const Json* entry) {
    return value_at(value_at(*entry, choice.key), field);
  };
  const auto [least, most] = std::ranges::minmax(entries, {}, value);
  const bool alike = value(least) == value(most) && !value(least).is_null();
  if (alike && (entries.size() > 1 || least->at("miners").size() > 1))
    return choice.text(value(least)) +
           (named && entries.size() == 1 ? " for each of " + label_of(*least) : " each");
  if (entries.size() > most_named)
    return fmt::format("{} to {}", choice.text(value(least)), choice.text(value(most)));
  std::vector<std::string> parts;
  parts.reserve(entries.size());
  for (const Json* entry : entries)
    parts.push_back(choice.text(value(entry)) + (named ? " (" + label_of(*entry) + ")" : ""));
  return listed(parts);
}

std::string names_text(const std::vector<const Json*>& entries) {
  std::vector<std::string> names;
  for (const Json* entry : entries) {
    for (const Json& name : entry->at("miners")) names.push_back(name);
  }
  return names.size() > most_named ? counted(names.size(), "miner") : listed(names);
}

std::vector<const Json*> entries_where(const Json& findings, const auto& test) {
  std::vector<const Json*> entries;
  for (const Json& entry : findings.at("choices")) {
    if (test(entry)) entries.push_back(&entry);
  }
  return entries;
}

std::string describe_choice(const Json& findings, const Choice& choice) {
  const auto is_held = [&](const Json& entry) {
    return !entry.at(choice.key).at("held_by").is_null();
  };
  const auto is_out = [](const Json& entry) { return entry.at("stays_out").get<bool>(); };
  const auto free =
      entries_where(findings, [&](auto& entry) { return !is_held(entry) && !is_out(entry); });
  std::vector<std::string> parts;
  if (!free.empty()) {
    parts.push_back(fmt::format(choice.is_size()
                                    ? fmt::runtime("the transactions in a block are {}")
                                    : fmt::runtime("demands are {}"),
                                values_text(free, choice, "value", true)));
  }
  const auto tell = [&](const std::vector<const Json*>& entries, std::string_view one,
                        std::string_view several, std::string_view rest) {
    if (entries.empty()) return;
    const bool alone = entries.size() == 1 && entries.front()->at("miners").size() == 1;
    parts.push_back(fmt::format("{} {} {}", names_text(entries), alone ? one : several, rest));
  };
  for (const char* limit : {"market.min_demand", "market.max_demand", "game.max_transactions"}) {
    tell(
        entries_where(findings,
                      [&](auto& entry) {
                        const Json& own = entry.at(choice.key);
                        return !is_out(entry) && !is_undetermined(own) &&
                               own.at("held_by") == limit;
                      }),
        "is", "are",
        fmt::format("held by {}{}", limit,
                    choice.is_size() ? ", which is no optimum: up to that limit, the risk of going "
                                       "stale does not bound the block"
                                     : ""));
  }
  tell(entries_where(
           findings,
           [&](auto& entry) { return !is_out(entry) && is_undetermined(entry.at(choice.key)); }),
       "has", "have", "an undetermined size, as every size pays the same within game.tolerance");
  if (!choice.is_size()) tell(entries_where(findings, is_out), "stays", "stay", "out");
  return fmt::format("{}", fmt::join(parts, "; "));
}

std::string describe_paper(const Json& findings) {
  const auto all = entries_where(findings, [](auto&) { return true; });
  std::vector<std::string> parts;
  for (const Choice& choice : choices_in(findings)) {
    parts.push_back(fmt::format("{} of {}", choice.is_size() ? "blocks" : "demands",
                                values_text(all, choice, "paper", false)));
  }
  return fmt::format("The paper has {}.", fmt::join(parts, ", and "));
}

/// `where` is empty outside a sweep.
std::string describe_point(const Json& findings, const std::string& where) {
  if (!findings.contains("found")) return describe_paper(findings) + " Only a run plays the game.";
  std::vector<std::string> parts;
  for (const Choice& choice : choices_in(findings))
    parts.push_back(describe_choice(findings, choice));
  std::erase(parts, "");
  const std::string opening = findings["found"] == true
                                  ? "at an equilibrium of the race,"
                                  : "the search did not settle, and there may be no equilibrium. "
                                    "At the nearest to one that "
                                    "it met,";
  return fmt::format("{} {}. {}",
                     where.empty() ? capitalised(opening)
                                   : fmt::format("The race is furthest from the paper with {}: {}",
                                                 where, opening),
                     fmt::join(parts, "; "), describe_paper(findings));
}

/// Summed over the choices, each as a fraction of both.
double distance_from_paper(const Json& findings) {
  double sum = 0;
  for (const Choice& choice : choices_in(findings)) {
    for (const Json& entry : findings["choices"]) {
      const auto found = entry.at(choice.key).at("value").get<double>();
      const auto paper = entry[choice.key].at("paper").get<double>();
      if (found != paper) sum += std::abs(found - paper) / (found + paper);
    }
  }
  return findings.is_null() ? -1 : sum;
}

std::string estimate_text(const Json& estimate) {
  const core::Estimate found = *estimate_from(estimate);
  const double half = is_exact(found) ? 0 : found.high - found.mean;
  if (half == 0 || found.mean == 0)
    return brief_figure(found.mean, 4) + (half > 0 ? " ± " + brief_figure(half, 2) : "");
  const auto magnitude = [](double value) {
    return static_cast<int>(std::floor(std::log10(std::abs(value))));
  };
  const int digits = std::clamp(magnitude(found.mean) - magnitude(half) + 1, 1, 6);
  return brief_figure(found.mean, digits) + " ± " + brief_figure(half, 1);
}

std::string describe_belief(const Json& findings) {
  const Json& paper = value_at(findings, "provider.paper");
  if (paper.is_null()) return "";
  const core::Estimate loss = *estimate_from(paper.at("loss"));
  return fmt::format(
      "The provider's profit is {}. Believing the paper, it expects {}{}{}.",
      estimate_text(findings["provider"].at("profit")), brief_figure(paper.at("expected"), 4),
      loss.low == loss.high ? " at the same prices"
                            : " and gets " + estimate_text(paper.at("profit")),
      paper.at("found") != true ? ", where the miners came nearest to settling"
      : loss.low == loss.high
          ? ""
          : "; that loses " + estimate_text(paper["loss"]) + " against the best prices found");
}

std::string describe_sweep(const Shown& shown) {
  if (!shown.was_run()) return "These are the theories' answers; only a run plays the game.";
  std::array<std::size_t, 3> counts{};
  for (const PointResult& point : shown.result.points) {
    const Json findings = found_at(point, paths[0]);
    if (findings.is_null()) continue;
    const std::array holds{true, findings.at("found") != true, !findings.at("at_limit").empty()};
    for (std::size_t i = 0; i < counts.size(); ++i) counts.at(i) += holds.at(i) ? 1 : 0;
  }
  const auto [games, unsettled, held] = counts;
  const std::size_t furthest = std::ranges::max(
      Selection(shown).points, {},
      [&](std::size_t point) { return distance_from_paper(found_at(shown[point], paths[0])); });
  std::string text =
      describe_point(found_at(shown[furthest], paths[0]), Selection(shown).label(furthest)) + " ";
  if (held > 0)
    text += fmt::format("The limit holds some blocks at {} of {}. ", held, counted(games, "point"));
  if (unsettled > 0)
    text +=
        fmt::format("The search did not settle at {} of {}. ", unsettled, counted(games, "point"));
  return text.substr(0, text.size() - 1);
}

ShownTable choice_table(const Json& findings, const Choice& choice) {
  const bool played = findings.contains("found");
  const Json& first = findings.at("choices").at(0);
  const bool has_forks = !value_at(first.at(choice.key), "forks").is_null();
  const auto arranged = [&](const Cells& all) {
    Cells row{all[0]};
    if (played && !choice.is_size()) row.push_back(all[1]);
    if (played) row.insert(row.end(), {all[2], all[3]});
    row.push_back(all[4]);
    if (has_forks) row.push_back(all[5]);
    return row;
  };
  ShownTable table{fmt::format("{}, {}{}", choice.title, choice.unit,
                               played ? "; it can move so far within the tolerance" : ""),
                   {arranged({"miner", "price", "in the race", "can move", "paper", "forks"})}};
  for (const Json& entry : findings["choices"]) {
    const Json& own = entry.at(choice.key);
    const auto text = [&](std::string_view field) { return choice.text(value_at(own, field)); };
    // A theory that sets another price says which.
    const auto by = [&](std::string_view theory) {
      const Choice& demand = both_choices[0];
      const std::string price = demand.text(value_at(value_at(entry, "price"), theory));
      const bool differs = price != demand.text(value_at(entry, "price.value"));
      return text(theory) + (!choice.is_size() && differs ? " at " + price : "");
    };
    table.rows.push_back(arranged(
        {label_of(entry), marked(both_choices[0], value_at(entry, "price")), marked(choice, own),
         text("low") + " to " + text("high"), by("paper"), by("forks")}));
  }
  return table;
}

Cells belief_cells(const Json& belief) {
  if (belief.is_null()) return Cells(3, "-");
  const auto compact = [&](const char* name) { return estimate_text(belief.at(name)); };
  return {brief_figure(belief.at("expected"), 4),
          compact("profit") + (belief.at("found") == true ? "" : " (unsettled)"), compact("loss")};
}

ShownTable provider_table(const Shown& shown, const Room& room) {
  const auto provider = [&](std::size_t point) {
    return value_at(found_at(shown[point], paths[0]), "provider");
  };
  if (shown.is_sweep()) {
    const auto cells = [&](std::size_t point) {
      const Json own = provider(point);
      return joined({own.is_null() ? "-" : estimate_text(own.at("profit"))},
                    belief_cells(value_at(own, "paper")));
    };
    return sweep_table(
        shown, room, "The provider's profit, and the same if it believes the paper",
        {"profit", "it expects", "gets", "loses"}, cells,
        [&](std::size_t point) { return cells(point).front(); }, "The provider's profit");
  }
  ShownTable table{"The provider's profit at a theory's prices, and its loss against the game's",
                   {{"believing", "expects", "gets", "loses"}}};
  for (const char* theory : {"paper", "forks"}) {
    if (const Json belief = provider(0).at(theory); !belief.is_null())
      table.rows.push_back(joined({theory}, belief_cells(belief)));
  }
  return table;
}

/// A column for a few miners, and what the paper has for each.
ShownTable choices_by_point(const Shown& shown, const Room& room, const Choice& choice) {
  std::vector<std::string> names = shown.outlines.front().firsts;
  if (names.size() > most_named) names = {shown.followed};
  const auto cell = [&](std::size_t point, const std::string& name) {
    const Json findings = found_at(shown[point], paths[0]);
    const Json& own = value_at(choices_of(findings, name), choice.key);
    if (!shown.was_run()) return choice.text(value_at(own, "paper"));
    return marked(choice, own) + (value_at(findings, "found") == false ? "?" : "");
  };
  const auto cells = [&](std::size_t point) {
    Cells row;
    std::vector<std::string> paper;
    for (const std::string& name : names) {
      row.push_back(cell(point, name));
      paper.push_back(choice.text(choice_at(shown[point], name, choice, "paper")));
    }
    if (std::ranges::count(paper, paper.front()) == std::ssize(paper)) paper.resize(1);
    if (shown.was_run()) row.push_back(fmt::format("{}", fmt::join(paper, ", ")));
    return row;
  };
  ShownTable table = sweep_table(
      shown, room,
      fmt::format("{} {}, {}", choice.title, shown.was_run() ? "in the race" : "by the paper",
                  choice.unit),
      shown.was_run() ? joined(names, {"the paper"}) : names, cells,
      [&](std::size_t point) { return cell(point, shown.followed); },
      fmt::format("{} of {}, {}", choice.title, shown.followed, choice.unit));
  if (shown.any([&](std::size_t point) { return cell(point, shown.followed).ends_with('?'); }))
    table.remark +=
        std::string(table.remark.empty() ? "" : " ") + "A ? marks a search that did not settle.";
  return table;
}

}  // namespace

std::string Choice::text(const Json& value) const {
  if (value.is_null()) return "-";
  return is_size() ? whole(value.get<std::uint64_t>()) : brief_figure(value.get<double>(), 3);
}

std::vector<Choice> choices_in(const Json& findings) {
  std::vector<Choice> found;
  for (const Choice& choice : both_choices) {
    if (!findings.is_null() && findings.at("choices").at(0).contains(choice.key))
      found.push_back(choice);
  }
  return found;
}

std::string label_of(const Json& entry) {
  const Json& names = entry.at("miners");
  const auto first = names.at(0).get<std::string>();
  return names.size() == 1 ? first : fmt::format("{} and {} more", first, whole(names.size() - 1));
}

Json choice_at(const PointResult& point, const std::string& miner, const Choice& choice,
               std::string_view field) {
  return value_at(value_at(choices_of(found_at(point, paths[0]), miner), choice.key), field);
}

Topic show(const Shown& shown) {
  Topic topic{.title = "The game", .rank = Rank::question, .own_parts_lead = true};
  const Json first = found_at(shown[0], paths[0]);
  topic.answer = {shown.is_sweep() ? describe_sweep(shown) : describe_point(first, "")};
  if (shown.was_run() && !shown.common_setting("chain.retarget").is_null())
    topic.answer.front() += " The difficulty is taken to have adapted.";
  if (!shown.is_sweep()) topic.answer.push_back(describe_belief(first));
  if (const Validation* verdict = verdict_on(shown.result.verdicts, equilibrium_verdict))
    topic.answer.push_back(fmt::format("Equilibrium: {}. {}", verdict->word(), verdict->summary));
  const auto anywhere = [&](const auto& test) {
    return shown.any([&](std::size_t point) { return test(found_at(shown[point], paths[0])); });
  };
  for (const Choice& choice : both_choices) {
    if (!anywhere([&](const Json& findings) {
          return std::ranges::count(choices_in(findings), choice.key, &Choice::key) > 0;
        }))
      continue;
    topic.tables.emplace_back([&shown, first, choice](const Room& room) {
      return shown.is_sweep() ? choices_by_point(shown, room, choice) : choice_table(first, choice);
    });
  }
  topic.leading_tables = topic.tables.size() + (shown.is_sweep() ? 1 : 0);
  if (anywhere([](const Json& findings) { return findings.contains("provider"); })) {
    topic.tables.emplace_back([&shown](const Room& room) { return provider_table(shown, room); });
    topic.covers = "market";
  }
  for (const NamedChart& chart : charts()) topic.drawings.push_back(chart.drawing);
  topic.measures = {&regret()};
  return topic;
}

}  // namespace hashrace::sim::game
