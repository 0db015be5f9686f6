#include <fmt/format.h>

#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// A point's double spend, as its scenario and its findings have it.
struct Spend {
  explicit Spend(const Case& at)
      : point(at),
        settings(at.field("scenario.double_spend")),
        found(at.field(double_spend_paths[0])),
        needed(at.formula(attack_measure("confirmations_needed"))) {}

  Case attacker() const { return {*point.shown, point.point, settings["attacker"].json()}; }
  bool is_standing() const { return settings["head_start"].json().is_string(); }
  /// At its own confirmations.
  models::DoubleSpend terms() const {
    models::DoubleSpend terms{.confirmations = settings["confirmations"].json(),
                              .standing = is_standing()};
    if (!terms.standing) terms.head_start = settings["head_start"].json();
    if (const Field limit = settings["give_up"]) terms.give_up = limit.json();
    return terms;
  }
  bool can_fail() const { return found["theory.low"].number().value_or(1) < 1; }
  /// The step of the curve at the scenario's own confirmations.
  Field asked() const {
    for (const Field& step : found["curve"].items()) {
      if (step["confirmations"].json() == settings["confirmations"].json()) return step;
    }
    throw std::invalid_argument("a double spend lacks its own confirmations");
  }
  /// Stale blocks slow a chain of a fixed difficulty, and only a run measures by how much.
  Phrase wait() const {
    const Field interval = point.simulated(of_point("block_interval"));
    const bool longer = !interval && !found["held_difficulty"] &&
                        point.formula(of_point("stale_rate")).number() > 0.01;
    return phrase(
        "{} {}", longer ? "at least" : "about",
        as_time(derive(needed, Derived::product,
                       interval ? interval : point.field("scenario.chain.block_interval")),
                2));
  }

  Case point;
  Field settings;
  Field found;
  Field needed;
};

/// Any power has some chance, even where a double cannot hold it.
std::string chance_cell(const Field& chance) {
  return figure(std::max(100 * *chance.number(), std::numeric_limits<double>::min()), 3);
}

Cells attack_headings(bool run) {
  return joined(run ? Cells{"chance", "95% interval"} : Cells(), {"theory", "Nakamoto"});
}

Cells attack_cells(const Field& step, const Spend& spend) {
  // One that gives up before it begins has no chance at all.
  const bool hopeless = spend.terms().give_up == 1U && spend.terms().head_start == 0;
  const auto cell = [&](const char* path) {
    return hopeless && step[path].number() == 0 ? "0" : chance_cell(step[path]);
  };
  Cells row;
  if (const Measured seen = step["success"].estimate()) {
    const bool known = has_interval(*seen) && (seen->high > 0 || hopeless);
    row = {
        cell("success.mean"),
        known ? fmt::format("[{}, {}]", figure(100 * seen->low, 3), cell("success.high")) : "none"};
  }
  const bool is_unbounded =
      step["theory.low"].number() == 0 && step["theory.high"].number() > 1e-300;
  const std::string least = is_unbounded ? "0" : cell("theory.low");
  return joined(row, {least == cell("theory.high") ? least : least + " to " + cell("theory.high"),
                      cell("nakamoto")});
}

Phrase giving_up(const Field& limit) {
  return limit ? phrase("giving up once it needs {}", as_count(limit, "block")) : "never giving up";
}

Phrase head_start_of(const Field& ahead) {
  return ahead.json().is_string() ? phrase("with a {} lead", as_text(ahead))
                                  : phrase("{} ahead", as_count(ahead, "block"));
}

Phrase by_bound(const Field& source) {
  return source.json() == "bound" ? as_words(source, ", by the theory's upper bound on its chance")
                                  : "";
}

/// Empty where that is the scenario's own attacker, and for results from before it was reported.
Phrase describe_standing(const Spend& spend) {
  if (spend.is_standing() || !spend.found.json().contains("needed_if_standing")) return {};
  const Field needed = spend.found["needed_if_standing"];
  if (!needed)
    return as_words(needed, "No number is known to be enough if it has always mined ahead.");
  return phrase("If it has always mined ahead (head_start: standing), wait for {}{}.",
                as_number(needed, 1), by_bound(spend.found["needed_if_standing_from"]));
}

Phrase describe_held(const Spend& spend) {
  const Field level = spend.found["held_difficulty"];
  if (!level) return {};
  return phrase(
      "The difficulty is held at its long-run level, {} times the first: a block is found every "
      "{}.",
      as_number(level),
      as_time(derive(level, Derived::product, spend.point.field("scenario.chain.block_interval"))));
}

Phrase describe_need(const Spend& spend) {
  const Field& settings = spend.settings;
  const Case attacker = spend.attacker();
  const Phrase what =
      phrase("a double spend by {} ({} of the power, {}, {}) below {}", attacker.name(),
             as_percent(attacker.power(), 3), head_start_of(settings["head_start"]),
             giving_up(settings["give_up"]), as_percent(settings["risk"], 3));
  if (!spend.needed && !spend.can_fail() && spend.terms().head_start <= spend.terms().confirmations)
    return phrase("{} keeps {}.", as_words(spend.found["theory.low"], "No number of confirmations"),
                  what);
  if (!spend.needed) {
    return phrase("No number of confirmations up to {} is {} to keep {}.",
                  as_number(spend.found["searched_to"], 1),
                  spend.point.shown->was_run() ? "shown" : "known without simulating", what);
  }
  Phrase text =
      phrase("To keep {}, wait for {}{}: {}.", what, as_count(spend.needed, "confirmation"),
             by_bound(spend.found["needed_from"]), spend.wait());
  if (!spend.found.json().contains("needed_without_giving_up"))
    return text.then(describe_standing(spend));
  const Field persistent = spend.found["needed_without_giving_up"];
  const bool exact = spend.found["theory.low"].json() == spend.found["theory.high"].json();
  return text
      .then(persistent
                ? phrase("Against one that never gives up, that takes {}{}.",
                         exact ? "" : "at least ", as_number(persistent, 1))
                : as_words(persistent, "No number is enough against one that never gives up."))
      .then(describe_standing(spend));
}

Phrase describe_chance(const Spend& spend) {
  const Field step = spend.asked();
  const Field high = step["theory.high"];
  Phrase chance = step["success"] ? as_percent(step["success"]) : as_percent(step["theory.low"], 3);
  if (!step["success"] && chance.text != as_percent(high, 3).text)
    chance = phrase("{} to {}", chance, as_percent(high, 3));
  if (high.number() < 1e-302)
    chance = Phrase(Quote::Kind::number, attack_cells(step, spend).front() + "%", high);
  return phrase("At {} its chance is {}.", as_count(step["confirmations"], "confirmation"), chance);
}

/// Empty if nothing is known of it.
Phrase describe_effort(const Spend& spend) {
  const auto best = [&](const char* name) { return spend.point.best(attack_measure(name)); };
  const auto amount = [&](const char* name) {
    return as_amount(best(name), attack_measure(name).unit);
  };
  if (!best("duration")) return {};
  const Phrase text =
      phrase("{} success takes {} on average",
             spend.point.shown->was_run() ? "A" : "With no delay, a", as_time(best("duration")));
  if (!best("work"))
    return phrase(
        spend.settings["give_up"] ? "{}." : "{}, and an attempt that fails goes on for ever.",
        text);
  return phrase("{}. An attempt spends {} of hashes{}.", text, amount("work"),
                best("cost") ? phrase(", which cost {}", amount("cost")) : "");
}

ShownTable by_confirmations(const Spend& spend) {
  ShownTable table{"The chance of a double spend, %",
                   {joined({"confirmations"}, attack_headings(spend.point.shown->was_run()))}};
  for (const Field& step : spend.found["curve"].items()) {
    const bool asked = step.place == spend.asked().place;
    table.rows.push_back(
        joined({as_number(step["confirmations"], 1).text + (asked ? " (yours)" : "")},
               attack_cells(step, spend)));
  }
  table.explain(attack_measure("success"));
  return table;
}

Cells spend_cells(const Case& point) {
  const Spend spend(point);
  if (!spend.found) return {};
  std::string wait = spend.needed ? spend.wait().text : "-";
  if (wait.starts_with("about ")) wait.erase(0, wait.find(' ') + 1);
  const auto count = [](const Field& field) { return field ? as_number(field, 1).text : "-"; };
  return joined({count(spend.needed), wait, count(spend.found["needed_if_standing"])},
                attack_cells(spend.asked(), spend));
}

/// A sweep attempts only a few numbers of confirmations, so the theory is worked out for more,
/// unless a lag or a certain win makes it another than that of no delay.
std::vector<Mark> least_chances(const Spend& spend, std::size_t last) {
  const models::Contest plain{spend.attacker().miner().hash_share};
  models::DoubleSpend terms = spend.terms();
  const std::vector<Field> steps = spend.found["curve"].items();
  const bool certain = steps.back()["theory.low"].number() == 1;
  const double own = spend.asked()["theory.low"].number().value_or(0);
  std::vector<Mark> marks;
  if (!certain && std::abs(plain.least(terms) - own) > 1e-6 * own) {
    for (const Field& step : steps)
      marks.push_back({*step["confirmations"].number(), step["theory.low"].number()});
    return marks;
  }
  for (const std::size_t count : evenly(last, last > 1000 ? 8 : 30)) {
    terms.confirmations = count + 1;
    marks.push_back({static_cast<double>(count + 1), certain ? 1 : plain.least(terms)});
  }
  return marks;
}

/// It reaches `last` confirmations.
Curve curve_of_spend(const Spend& spend, std::string label, bool alone, std::size_t last) {
  const std::vector<Field> steps = spend.found["curve"].items();
  const bool exact = std::ranges::all_of(steps, [](const Field& step) {
    return step["theory.low"].json() == step["theory.high"].json();
  });
  Curve curve{std::move(label),
              {{Role::simulated, "Simulated, 95% interval"},
               {Role::second, "Simulated, too uneven for an interval"},
               {Role::theory, exact ? "Theory" : "Theory, with no delay"},
               {Role::bound, "Upper bound"},
               {Role::formula, "Nakamoto's approximation"}}};
  std::vector<Layer>& layers = curve.layers;
  for (const Field& step : steps) {
    const double x = *step["confirmations"].number();
    if (const Measured seen = step["success"].estimate())
      layers[has_interval(*seen) ? 0 : 1].marks.push_back(mark_of(x, seen));
    if (!alone) continue;
    if (const auto most = step["theory.high"].number(); !exact && most < 1)
      layers[3].marks.push_back({x, most});
    layers[4].marks.push_back({x, step["nakamoto"].number()});
  }
  layers[2].marks = least_chances(spend, last);
  return curve;
}

Chart confirmations_chart(Selection& part) {
  const Shown& shown = *part.shown;
  part.fit(most_curves);
  Chart chart{.id = "double-spend",
              .title = "The chance of a double spend",
              .caption =
                  "That an attacker who mines in secret reverses a payment which has so many "
                  "confirmations. " +
                  std::string(attack_measure("success").source.remark),
              .x = {.name = "Confirmations", .unit = "blocks", .whole = true},
              .y = {.name = "Chance", .unit = "%", .log = true}};
  double last = 10;
  for (const std::size_t point : part.points) {
    const Spend spend({shown, point});
    if (!spend.found) continue;
    const double own =
        std::max({10.0, *spend.found["curve"].items().back()["confirmations"].number(),
                  spend.needed.number().value_or(0)});
    chart.curves.push_back(curve_of_spend(spend, part.label(point), part.points.size() == 1,
                                          static_cast<std::size_t>(own)));
    last = std::max(last, own);
  }
  if (const auto risk = shown.common_setting("double_spend.risk").number()) {
    for (Curve& curve : chart.curves)
      curve.layers.push_back(
          {Role::guide, "The risk, " + in_percent(*risk), {{1, risk}, {last, risk}}});
  }
  return chart;
}

/// What the points of a sweep have in common.
Phrase describe_terms(const Cases& points) {
  const Shown& shown = points.shown();
  std::vector<Phrase> terms;
  if (const Field risk = shown.common_setting("double_spend.risk"))
    terms.push_back(phrase("a risk of {}", as_percent(risk, 3)));
  if (const Field ahead = shown.common_setting("double_spend.head_start"))
    terms.push_back(ahead.json().is_string()
                        ? phrase("a {} lead", as_text(ahead))
                        : phrase("a head start of {}", as_count(ahead, "block")));
  const Field limit = shown.common_setting("double_spend.give_up");
  const auto differs = [&](const Case& each) {
    return Spend(each).found && Spend(each).settings["give_up"].json() != limit.json();
  };
  if (!points.any(differs))
    terms.push_back(
        limit ? phrase("an attacker that gives up once it needs {}", as_count(limit, "block"))
              : "an attacker that never gives up");
  if (points.any([](const Case& each) { return bool(Spend(each).found["held_difficulty"]); }))
    terms.emplace_back("a difficulty that is held at its long-run level");
  return terms.empty() ? Phrase() : phrase("This assumes {}.", listed(terms));
}

}  // namespace

std::span<const NamedChart> double_spend_charts() {
  static const std::array charts{
      NamedChart{"double_spend",
                 "this result has no double spend; add `double_spend` to its scenario",
                 {Span::per_point, false, confirmations_chart}}};
  return charts;
}

Topic show_double_spend(const Shown& shown) {
  const Measure& duration = attack_measure("duration");
  const Measure& work = attack_measure("work");
  const Measure& cost = attack_measure("cost");
  const Cases points = Cases::of_points(shown);
  // Of an attacker that cannot fail, there is only to say what it takes.
  const bool can_fail = points.any([](const Case& each) { return Spend(each).can_fail(); });
  Topic topic{.title = "Confirmations",
              .rank = Rank::question,
              .states_assumptions = true,
              .drawings = {double_spend_charts().front().drawing},
              .measures = {&duration, &work, &cost},
              .own_parts_lead = can_fail || shown.is_sweep(),
              .covers = "profits"};
  if (!shown.is_sweep()) {
    const Spend spend(points.front());
    topic.answer = {describe_need(spend),
                    describe_chance(spend).then(describe_effort(spend)).then(describe_held(spend))};
    topic.tables = {[spend](const Room&) { return by_confirmations(spend); }};
    return topic;
  }
  const Measure& needed = attack_measure("confirmations_needed");
  const Measure& success = attack_measure("success");
  topic.answer = {range_sentence(shown, shown.has(needed) ? needed : success),
                  can_fail ? Phrase() : range_sentence(shown, duration),
                  range_sentence(shown, cost), describe_terms(points)};
  if (topic.answer.front().empty())
    topic.answer.front() = "No number of confirmations is known to be enough without a run.";
  const Field asked = shown.common_setting("double_spend.confirmations");
  const Columns columns{fmt::format("Confirmations needed, and the chance of a double spend{}, %",
                                    asked ? " at " + asked.json().dump() : ""),
                        joined({"needed", "wait", "standing"}, attack_headings(shown.was_run())),
                        spend_cells,
                        {},
                        "Confirmations needed"};
  topic.tables = {[points, columns, &success](const Room& room) {
    ShownTable table = case_table(points, room, columns);
    table.explain(success);
    if (std::ranges::count(table.headings.back(), "standing") > 0 && !table.remark.empty())
      table.remark += " Under 'standing' are those needed if the attacker has always mined ahead.";
    return table;
  }};
  if (shown.has(work)) {
    topic.leading_tables = 2;
    topic.tables.push_back(
        summary_table(shown, "What it takes",
                      {{"a success, s", &duration}, {"work, blocks", &work}, {"cost", &cost}}));
  }
  if (!can_fail) std::ranges::reverse(topic.tables);
  topic.drawings.insert(topic.drawings.end(), {measure_drawing(needed), measure_drawing(success)});
  return topic;
}

}  // namespace hashrace::sim
