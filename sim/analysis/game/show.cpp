#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "sim/analysis/game/shown.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

constexpr std::size_t most_named = 4;

bool is_chosen(const Field& game, const Choice& choice) {
  return game && game["choices"].json().at(0).contains(choice.key);
}

/// A size at the limit that pays about as well as an empty block says nothing of the best one.
bool is_undetermined(const Field& own) {
  return own["held_by"].json() == "game.max_transactions" && own["low"].number() == 0;
}

/// A limit is never printed as if it were an optimum.
Phrase marked(const Choice& choice, const Field& own) {
  if (is_undetermined(own)) return as_words(own["low"], "undetermined");
  const Field limit = own["held_by"];
  if (!limit) return choice.say(own["value"]);
  return phrase("{} {}", choice.say(own["value"]),
                as_words(limit, limit.json() == "market.min_demand" ? "(least)" : "(limit)"));
}

/// Each entry's `field` of a choice; or of many entries, the least and the greatest.
Phrase describe_choices(const Field& game, std::string_view field) {
  Phrase text;
  for (const Choice& choice : both_choices) {
    if (!is_chosen(game, choice)) continue;
    std::vector<Field> entries = game["choices"].items();
    const bool many = entries.size() > most_named;
    const auto [least, most] = std::ranges::minmax(
        entries, {}, [&](const Field& entry) { return entry[choice.key][field].number(); });
    std::vector<Phrase> parts;
    for (const Field& entry : many ? std::vector{least, most} : entries) {
      const Field own = entry[choice.key];
      parts.push_back(phrase("{} for {}",
                             field == "value" ? marked(choice, own) : choice.say(own[field]),
                             label_of(entry)));
    }
    text = phrase(
        "{}{}the {} {}", text, text.empty() ? "" : "; ",
        choice.is_size() ? "number of transactions in a block" : "demand",
        many ? phrase("runs from {} to {}", parts[0], parts[1]) : phrase("is {}", listed(parts)));
  }
  return text;
}

/// What the marks of describe_choices() mean, and who stays out.
Phrase describe_limits(const Field& game) {
  std::vector<Phrase> out;
  bool held = false;
  bool undetermined = false;
  for (const Field& entry : game["choices"].items()) {
    if (entry["stays_out"].json() == true)
      out.push_back(phrase("{} {}", label_of(entry),
                           as_words(entry["stays_out"],
                                    entry["miners"].json().size() > 1 ? "stay out" : "stays out")));
    const Field size = entry[both_choices[1].key];
    (is_undetermined(size) ? undetermined : held) |= bool(size["held_by"]);
  }
  Phrase text = out.empty() ? Phrase() : phrase("Of the miners, {}.", listed(out));
  if (held)
    text.then(
        "A size at the limit, game.max_transactions, is no optimum: up to there, the risk of going "
        "stale does not bound the block.");
  if (undetermined)
    text.then("A size is undetermined if every size brings the same, within game.tolerance.");
  return text;
}

Phrase describe_point(const Case& point) {
  const Field game = game_at(point);
  const Phrase paper = phrase("By the paper's formula{}, {}.", game["found"] ? "" : point.place(),
                              describe_choices(game, "paper"));
  if (!game["found"]) return phrase("{} Only a run plays the game.", paper);
  const Phrase opening = as_words(
      game["found"], game["found"].json() == true
                         ? "At an equilibrium of the race"
                         : "The search did not settle, and there may be no equilibrium. At "
                           "the nearest to one that it met");
  return phrase("{}{}, {}.", opening, point.place(), describe_choices(game, "value"))
      .then(describe_limits(game))
      .then(paper);
}

/// Summed over the choices, each as a fraction of both.
double distance_from_paper(const Case& point) {
  const Field game = game_at(point);
  double sum = 0;
  for (const Field& entry : game["choices"].items()) {
    for (const Choice& choice : both_choices) {
      const double paper = entry[choice.key]["paper"].number().value_or(0);
      const double found = entry[choice.key]["value"].number().value_or(paper);
      if (found != paper) sum += std::abs(found - paper) / (found + paper);
    }
  }
  return game ? sum : -1;
}

Phrase describe_belief(const Field& provider) {
  const Field paper = provider["paper"];
  if (!paper) return {};
  const Phrase text = phrase("The provider's profit is {}.", as_number(provider["profit"]));
  const Phrase expected = as_number(paper["expected"]);
  if (is_exact(*paper["loss"].estimate()))
    return phrase("{} The paper's formula gives {} at the same prices.", text, expected);
  return phrase(
      "{} If it sets its prices by the paper's formula, it expects {} and gets {}{}.", text,
      expected, as_number(paper["profit"]),
      paper["found"].json() == true
          ? phrase("; that loses {} against the best prices found", as_number(paper["loss"]))
          : as_words(paper["found"], ", where the miners came nearest to settling"));
}

Phrase describe_sweep(const Cases& points) {
  Phrase text = describe_point(std::ranges::max(points, {}, distance_from_paper));
  if (!points.shown().was_run()) return text;
  text.then("Of all points, that one is furthest from the paper.");
  const auto unsettled = std::ranges::count_if(
      points, [](const Case& point) { return game_at(point)["found"].json() == false; });
  if (unsettled > 0)
    text.then(phrase("The search did not settle at {}.",
                     points_where(points.shown(), unsettled, "game.found", false)));
  return text;
}

ShownTable choice_table(const Field& game, const Choice& choice) {
  const bool played = bool(game["found"]);
  const std::vector<Field> entries = game["choices"].items();
  const auto arranged = [&](const Cells& all) {
    Cells row{all[0]};
    if (played && !choice.is_size()) row.push_back(all[1]);
    if (played) row.insert(row.end(), {all[2], all[3]});
    row.push_back(all[4]);
    if (entries.front()[choice.key]["forks"]) row.push_back(all[5]);
    return row;
  };
  ShownTable table{
      fmt::format("{}, {}{}", choice.title, choice.unit,
                  played ? "; any choice in the range is as good, within the tolerance" : ""),
      {arranged({"miner", "price", "simulated", "range", "formula", "theory"})}};
  const Choice& demand = both_choices[0];
  for (const Field& entry : entries) {
    const Field own = entry[choice.key];
    const auto text = [&](std::string_view field) { return choice.say(own[field]).text; };
    // A theory that sets another price says which.
    const auto by = [&](std::string_view theory) {
      const std::string price = demand.say(entry["price"][theory]).text;
      return text(theory) + (!choice.is_size() && price != demand.say(entry["price.value"]).text
                                 ? " at " + price
                                 : "");
    };
    table.rows.push_back(arranged({label_of(entry).text, marked(demand, entry["price"]).text,
                                   marked(choice, own).text, text("low") + " to " + text("high"),
                                   by("paper"), by("forks")}));
  }
  return table;
}

Cells belief_cells(const Field& belief) {
  return {cell_of(belief["expected"]),
          cell_of(belief["profit"]) + (belief["found"].json() == false ? " (unsettled)" : ""),
          cell_of(belief["loss"])};
}

ShownTable provider_table(const Cases& points, const Room& room) {
  if (points.size() > 1) {
    return case_table(points, room,
                      {"The provider's profit, and the same if it believes the paper",
                       {"profit", "it expects", "gets", "loses"},
                       [](const Case& point) {
                         const Field provider = game_at(point)["provider"];
                         return joined({cell_of(provider["profit"])},
                                       belief_cells(provider["paper"]));
                       },
                       {},
                       "The provider's profit"});
  }
  const bool given = points.front().field("scenario.market.pricing").json() == "fixed";
  ShownTable table{
      given ? "The provider's profit at the given prices, by each theory and in the race"
            : "The provider's profit at a theory's prices, and its loss against the game's",
      {{"believing", "expects", "gets", "loses"}}};
  for (const char* theory : {"paper", "forks"}) {
    if (const Field belief = game_at(points.front())["provider"][theory])
      table.rows.push_back(joined({theory}, belief_cells(belief)));
  }
  return table;
}

/// A column for a few miners, and what the paper has for each.
ShownTable choices_by_point(const Cases& points, const Room& room, const Choice& choice) {
  const Shown& shown = points.shown();
  std::vector<std::string> names = shown.outlines.front().firsts;
  if (names.size() > most_named || shown.only_followed) names = {shown.followed};
  bool unsettled = false;
  const auto own = [&](const Case& point, const std::string& name) {
    return entry_of({shown, point.point, name})[choice.key];
  };
  const auto cell = [&](const Case& point, const std::string& name) {
    if (!shown.was_run()) return choice.say(own(point, name)["paper"]).text;
    const bool doubtful = game_at(point)["found"].json() == false;
    unsettled |= doubtful;
    return marked(choice, own(point, name)).text + (doubtful ? "?" : "");
  };
  const auto cells = [&](const Case& point) {
    Cells row;
    std::vector<std::string> paper;
    for (const std::string& name : names) {
      row.push_back(cell(point, name));
      paper.push_back(choice.say(own(point, name)["paper"]).text);
    }
    if (std::ranges::count(paper, paper.front()) == std::ssize(paper)) paper.resize(1);
    return joined(row, {fmt::format("{}", fmt::join(paper, ", "))});
  };
  ShownTable table = case_table(
      points, room,
      {fmt::format("{} {}, {}", choice.title,
                   shown.was_run() ? "in the race" : "by the paper's formula", choice.unit),
       shown.was_run() ? joined(names, {"formula"}) : names, cells,
       [&](const Case& point) { return cell(point, shown.followed); },
       fmt::format("{} of {}, {}", choice.title, shown.followed, choice.unit)});
  if (unsettled)
    table.remark = Phrase(table.remark).then("A ? marks a search that did not settle.").text;
  return table;
}

}  // namespace

Topic show(const Shown& shown) {
  Topic topic{
      .title = "The game", .rank = Rank::question, .measures = {&regret()}, .own_parts_lead = true};
  const Cases points = Cases::of_points(shown);
  const bool swept = shown.is_sweep();
  const Field first = game_at(points.front());
  topic.answer = {swept ? describe_sweep(points) : describe_point(points.front()),
                  swept ? Phrase() : describe_belief(first["provider"]),
                  describe_equilibrium(shown)};
  if (shown.was_run() && shown.common_setting("chain.retarget"))
    topic.answer.front().then("The difficulty is taken to have adapted.");
  for (const Choice& choice : both_choices) {
    if (!points.any([&](const Case& point) { return is_chosen(game_at(point), choice); })) continue;
    topic.tables.emplace_back([=](const Room& room) {
      return swept ? choices_by_point(points, room, choice) : choice_table(first, choice);
    });
  }
  topic.leading_tables = topic.tables.size() + (swept ? 1 : 0);
  if (points.any([](const Case& point) { return bool(game_at(point)["provider"]); })) {
    topic.tables.emplace_back([points](const Room& room) { return provider_table(points, room); });
    topic.covers = "market";
  }
  for (const NamedChart& chart : charts()) topic.drawings.push_back(chart.drawing);
  return topic;
}

}  // namespace hashrace::sim::game
