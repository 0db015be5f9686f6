#include <fmt/format.h>

#include "sim/analysis/providers/providers.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim::providers {
namespace {

std::vector<Field> providers_at(const Case& point) { return point.field(paths[0]).items(); }

Field equilibria_at(const Case& point) { return point.field(paths[1])["equilibria"]; }

std::string label_of(const Field& provider) {
  const auto name = provider["name"].json().get<std::string>();
  const auto count = provider["count"].json().get<std::uint64_t>();
  return count > 1 ? fmt::format("{} × {}", name, count) : name;
}

/// Empty where there is one.
Phrase describe_equilibria(const Case& point) {
  const Field found = equilibria_at(point);
  if (!found || found.json() == "one") return {};
  if (found.json() == "none") {
    return phrase(
        "{}{}: at the nearest to one, which is shown, a provider could still gain {} "
        "of all sales.",
        as_words(found, "No equilibrium of the providers was found"), point.place(),
        as_percent(point.field(paths[1])["regret"], 2));
  }
  if (found.json() == "several_prices") {
    return phrase("There are {}{}, and this is the one with the highest.",
                  as_words(found, "equilibria at several prices"), point.place());
  }
  return phrase(
      "There are {}{}. In this one, providers sell in proportion to their margins, as far as an "
      "equilibrium allows.",
      as_words(found, "many equilibria at the same price"), point.place());
}

Phrase describe_rationing(const Case& point) {
  const Field price = point.field(paths[1])["clearing_price"];
  if (!price) return {};
  return phrase(
      "Capacity falls short of the demand at the cap{}, so each miner gets what it would buy at a "
      "price of {}.",
      point.place(), as_number(price));
}

/// Of the first point at which each holds; that there is no equilibrium comes before all else.
Phrase caveats_of(Cases points) {
  std::ranges::stable_partition(points,
                                [](auto& each) { return equilibria_at(each).json() == "none"; });
  Phrase text;
  for (const auto describe : {describe_equilibria, describe_rationing}) {
    const auto holds = [&](const Case& each) { return !describe(each).empty(); };
    const auto first = std::ranges::find_if(points, holds);
    if (first == points.end()) continue;
    text.then(describe(*first));
    if (std::ranges::count_if(points, holds) > 1) text.then("The notes name more such points.");
  }
  return text;
}

/// Then who sells decides how much work is wasted, and so what blocks pay and what miners buy.
bool sales_move_demand(const Case& point) {
  if (point.field("scenario.market.model").json() != "forks" ||
      point.field("scenario.chain.retarget"))
    return false;
  const std::vector<Field> all = point.field("scenario.market.providers").items();
  const auto lag_of = [](const Field& each) { return each["lag"].number().value_or(0); };
  return std::ranges::adjacent_find(all, std::not_equal_to(), lag_of) != all.end();
}

Phrase describe_regret(const Case& point, const Field& regret) {
  Phrase text =
      phrase("The most that a provider could gain by moving alone, as a part of all sales, is {}.",
             as_number(beyond_rounding(regret), 2));
  if (!sales_move_demand(point)) return text;
  return text.then(
      "That takes the miners' demand curve as given. A provider might gain more by counting how "
      "its own sales change the wasted work, and so what blocks pay.");
}

Phrase describe_point(const Case& point) {
  const auto amount = [&](const char* name) { return as_number(point.best(of_point(name))); };
  const Field rivalry = point.field(paths[1])["in"];
  const std::vector<Field> all = providers_at(point);
  const bool are_several = all.size() > 1 || all.front()["count"].number() > 1;
  Phrase text = phrase(
      "{}, a useful unit of hash power costs {}{}. Miners buy {} of them, and {} profit is {}.",
      are_several ? phrase("With providers that compete in {}", as_text(rivalry))
                  : Phrase("With one provider"),
      amount("mean_price"),
      point.field("scenario.market.pricing").json() == "uniform" ? "" : " on average",
      amount("total_demand"), are_several ? "the providers'" : "its", amount("profit"));
  return text.then(describe_welfare(point));
}

ShownTable providers_table(const Cases& points, const Room& room) {
  const bool is_sweep = points.size() > 1;
  ShownTable table{.title = "What each provider sells, in its own units",
                   .headings = {joined(Cells(is_sweep ? 1 : 0, "point"),
                                       {"provider", "price", "sold", "useful share, %", "profit"})},
                   .labels = is_sweep ? 2U : 1U};
  std::size_t left_out = 0;
  for (const Case& point : points) {
    for (const Field& each : providers_at(point)) {
      if (table.rows.size() == room.rows) {
        ++left_out;
        continue;
      }
      table.rows.push_back(
          joined(Cells(is_sweep ? 1 : 0, point.point_label().text),
                 {label_of(each), cell_of(each["price"], 1, 5), cell_of(each["sold"], 1, 5),
                  cell_of(each["share"], 100), cell_of(each["profit"], 1, 5)}));
      if (each["count"].number() > 1)
        table.remark = "A row of several providers has the figures of each one.";
    }
  }
  const bool wastes =
      points.any([](const Case& each) { return each.best(of_point("wasted_work")).number() > 0; });
  table.remark = Phrase(table.remark)
                     .then(wastes ? "A useful unit is one that no provider's lag wastes, so more "
                                    "units are sold than the useful ones that miners buy."
                                  : "No provider's lag wastes work here, so every unit is useful.")
                     .text;
  if (left_out > 0)
    table.remark += fmt::format(" The JSON and the CSV have {} more rows.", whole(left_out));
  return table;
}

Chart sales_chart(Selection& part) {
  Chart chart{.id = "providers",
              .title = "What each provider sells",
              .caption = "In its own units.",
              .x = {.name = "Provider"},
              .y = {.name = "Sold", .unit = "its own units", .include = {0}},
              .joined = false};
  Layer sold{Role::value, "Calculated"};
  for (const Field& each : providers_at({*part.shown, part.points.front()})) {
    sold.marks.push_back(mark_of(static_cast<double>(sold.marks.size()), each["sold"].number()));
    chart.x.categories.push_back(label_of(each));
    if (each["count"].number() > 1)
      chart.caption = "In its own units. A mark of several providers is for each one.";
  }
  chart.curves = {{"", {sold}}};
  return chart;
}

}  // namespace

std::span<const NamedChart> charts() {
  static const std::array all{
      NamedChart{"providers",
                 "this result has no providers; add `market.providers` to its scenario",
                 {Span::one_point, false, sales_chart}}};
  return all;
}

Topic show(const Shown& shown) {
  const Cases points = Cases::of_points(shown);
  const Measure& price = of_point("mean_price");
  const Measure& share = of_point("provider_share");
  const Measure& welfare = of_point("welfare");
  Topic topic{.title = "Providers",
              .rank = Rank::providers,
              .states_assumptions = true,
              .measures = {&price, &of_point("total_demand"), &welfare, &share},
              .own_parts_lead = true,
              .covers = "market"};
  Phrase text = caveats_of(points);
  const bool lacks_equilibrium =
      points.any([](const Case& each) { return equilibria_at(each).json() == "none"; });
  Phrase found;
  if (shown.is_sweep()) {
    found = range_sentence(shown, price)
                .then(range_sentence(shown, of_point("total_demand")))
                .then(range_sentence(shown, welfare));
    std::vector<std::pair<std::string, const Measure*>> columns{
        {"price", &price},
        {"demand", &of_point("total_demand")},
        {"profit", &of_point("profit")},
        {"welfare", &welfare}};
    if (shown.has(share))
      columns.emplace_back(uncapitalised(worded(shown, share).title) + ", %", &share);
    topic.tables = {summary_table(shown, "The market as it is solved, in useful units", columns)};
  } else {
    found = describe_point(points.front());
    topic.drawings = {charts()[0].drawing, measure_drawing(of_miner("demand"))};
    if (const Field regret = points.front().field(paths[1])["regret"])
      topic.more = {describe_regret(points.front(), regret)};
  }
  topic.answer = {lacks_equilibrium ? text.then(found) : found.then(text)};
  topic.answer.front().then(describe_planning(shown));
  topic.tables.emplace_back([points](const Room& room) { return providers_table(points, room); });
  return topic;
}

}  // namespace hashrace::sim::providers
