#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

/// Where miners did not plan by a theory, what it would have them expect says little.
Tabulate purchases_table(const Shown& shown, bool planned) {
  if (!planned) {
    return summary_table(shown,
                         fmt::format("What each miner buys, and its profit {}",
                                     shown.was_run() ? "in the race" : "by the theory"),
                         {{"price", &of_miner("price")},
                          {"demand", &of_miner("demand")},
                          {"profit per hour", &of_miner("profit_per_hour")}});
  }
  const bool by_forks = shown.setting(0, "market.model") == "forks";
  const bool second_order = by_forks && shown.setting(0, "format") > 1;
  const Measure& income = of_miner("utility");
  const auto expected = [=, &income](const Case& each) {
    const Value value = each.rows->of(income, *each.row);
    const auto number = second_order ? each.expected(income).number()
                        : by_forks   ? value.refined
                                     : value.formula;
    return number ? figure(*number) : "-";
  };
  const Cells gets(shown.was_run() ? 1 : 0, "simulated");
  return tabulate(Cases::per_miner(shown),
                  {fmt::format("What each miner buys, and its utility: as it expected{}",
                               shown.was_run() ? ", and as simulated" : ""),
                   joined({"transactions", "price", "demand", "expected"}, gets),
                   [=, &income](const Case& each) {
                     return joined(
                         {whole(each.miner().transactions), cell_of(each, of_miner("price")),
                          cell_of(each, of_miner("demand")), expected(each)},
                         Cells(gets.size(), cell_of(each, income)));
                   }});
}

void describe_one_market(const Case& point, Topic& topic) {
  const MarketResult& market = *point.result().market;
  const auto amount = [&](const char* name) { return as_number(point.best(of_point(name))); };
  const Json pricing = point.field("scenario.market.pricing").json();
  const bool competes = static_cast<bool>(point.field("market.competition"));
  const Phrase prices = phrase(competes               ? "a price of {}"
                               : pricing == "uniform" ? "the provider's best uniform price, {}"
                               : pricing == "fixed"   ? "the given prices, {} on average"
                                                      : "the provider's best prices, {} on average",
                               amount("mean_price"));
  topic.answer = {
      phrase("At {}, miners buy {} units of hash power in all, and the {} profit is {}.", prices,
             amount("total_demand"), competes ? "providers'" : "provider's", amount("profit"))
          .then(describe_welfare(point))};
  topic.more = {
      phrase("The largest regret is {}.",
             as_number(beyond_rounding(point.at("market.max_regret", market.max_regret)), 2))};
  if (market.fork_regret && market.fork_regret != market.max_regret)
    topic.more.back().then(
        phrase("With real forks it is {}.",
               as_number(beyond_rounding(point.at("market.fork_regret", *market.fork_regret)), 2)));
  if (const auto& ascent = market.ascent) {
    const Field found = point.at("market.gradient", {{"converged", ascent->converged},
                                                     {"iterations", ascent->iterations},
                                                     {"gap", ascent->gap},
                                                     {"best_profit", ascent->best_profit}});
    topic.answer.push_back(phrase(
        "The gradient method {} after {}, {} short of the best profit, {}.",
        as_words(found["converged"], ascent->converged ? "has converged" : "has not converged"),
        as_count(found["iterations"], "iteration"), as_percent(beyond_rounding(found["gap"]), 3),
        as_number(found["best_profit"], 7)));
  }
  topic.tables = {purchases_table(*point.shown, !market.demands_given)};
  topic.drawings = {measure_drawing(of_miner("demand")), measure_drawing(of_miner("price"))};
  topic.own_parts_lead = true;
  std::erase_if(topic.measures, [](const Measure* each) {
    return each->scope == Scope::purchase || each->scope == Scope::chain;
  });
}

/// How Algorithm 1 went is a fact about the solver, and no measure of the model.
Cells ascent_cells(const Case& point) {
  const auto& market = point.result().market;
  if (!market || !market->ascent) return {};
  return {as_percent(beyond_rounding(point.at("market.gradient.gap", market->ascent->gap)), 3).text,
          whole(market->ascent->iterations), market->ascent->converged ? "yes" : "no"};
}

}  // namespace

Phrase describe_welfare(const Case& point) {
  const Field expected = point.best(of_point("welfare"));
  const Field earned = point.simulated(of_point("earned_welfare"));
  if (!expected && !earned) return {};
  return phrase("With the miners' utilities, that makes {}.",
                expected && earned
                    ? phrase("an expected welfare of {}; the race gave {}", as_number(expected, 5),
                             as_number(earned, 5))
                    : phrase("a welfare of {}", as_number(earned ? earned : expected, 5)));
}

Phrase describe_planning(const Shown& shown) {
  const bool given = Cases::of_points(shown).any(
      [](const Case& each) { return each.result().market && each.result().market->demands_given; });
  const Field model = shown.common_setting("market.model");
  if (!model || given) return {};
  return phrase("Miners plan {}.",
                as_words(model, model.json() == "forks" ? "for honest rivals and real forks"
                                                        : "by the paper's formula"));
}

Topic market_topic(const Shown& shown) {
  Topic topic{.id = "market",
              .title = "Market",
              .rank = Rank::market,
              .states_assumptions = true,
              .measures = measures_of("market", {&of_point("profit")})};
  const Cases points = Cases::of_points(shown);
  const bool ascends = points.any([](const Case& each) { return !ascent_cells(each).empty(); });
  if (shown.is_sweep()) {
    topic.answer = {range_sentence(shown, of_point("profit"))};
    if (ascends)
      topic.tables = {tabulate(points, {"Algorithm 1: its gap to the best profit",
                                        {"gap", "iterations", "converged"},
                                        ascent_cells})};
  } else {
    describe_one_market(points.front(), topic);
  }
  topic.answer.front().then(describe_planning(shown));
  if (ascends)
    topic.drawings.insert(topic.drawings.end(), {ascent_drawing(false), ascent_drawing(true)});
  return topic;
}

}  // namespace hashrace::sim
