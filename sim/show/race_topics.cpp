#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

bool has_given_demands(const Shown& shown) {
  return shown.any(
      [&](std::size_t point) { return shown[point].market && shown[point].market->demands_given; });
}

/// Where miners did not plan by a theory, what it would have them expect says little.
ShownTable purchases_table(const Shown& shown, const Room& room) {
  return summary_table(shown, room,
                       fmt::format("What each miner buys, and its profit {}",
                                   shown.was_run() ? "in the race" : "by the formula"),
                       {{"price", &of_miner("price")},
                        {"demand", &of_miner("demand")},
                        {"profit per hour", &of_miner("profit_per_hour")}});
}

ShownTable market_table(const Shown& shown) {
  Cells headings{"transactions", "price", "demand", "expects"};
  if (shown.was_run()) headings.emplace_back("gets");
  return miner_table(
      MinerRows(shown[0]),
      std::string("What each miner buys, and the utility that it expects") +
          (shown.was_run() ? " and gets in the race" : ""),
      headings, [&](const PointResult& rows, std::size_t row) {
        Cells cells{whole(rows.miners[row].transactions)};
        for (const char* name : {"price", "demand", "utility"}) {
          const Value value = rows.of(name, row);
          cells.push_back(figure(value.refined.value_or(value.formula.value_or(0))));
        }
        const Measure& utility = of_miner("utility");
        if (shown.was_run())
          cells.push_back(compact_text(shown, utility, shown.value(0, rows, utility, row)));
        return cells;
      });
}

void describe_one_market(const Shown& shown, Topic& topic) {
  const MarketResult& market = *shown[0].market;
  const auto amount = [&](const char* name) {
    return brief_figure(shown[0].of(name).formula.value_or(0), 4);
  };
  const auto pricing = shown.setting(0, "market.pricing").get<std::string>();
  topic.answer = {fmt::format(
      "At {}, miners buy {} units of hash power in all, and the provider's profit is {}.",
      pricing == "uniform" ? "the provider's best uniform price, " + amount("mean_price")
                           : fmt::format("{} prices, {} on average",
                                         pricing == "fixed" ? "the given" : "the provider's best",
                                         amount("mean_price")),
      amount("total_demand"), amount("profit"))};
  topic.more.push_back(fmt::format(
      "The largest regret is {:.2g}{}.", market.max_regret,
      market.fork_regret && shown.setting(0, "market.model") != "forks"
          ? fmt::format(" by the formula and {:.2g} with real forks", *market.fork_regret)
          : ""));
  if (const auto& ascent = market.ascent) {
    topic.answer.push_back(fmt::format(
        "The gradient method has {} after {}, {:.3g}% short of the best profit, {}.",
        ascent->converged ? "converged" : "not converged", counted(ascent->iterations, "iteration"),
        100 * ascent->gap, figure(ascent->best_profit, 7)));
  }
  topic.tables.emplace_back([&shown](const Room& room) {
    return has_given_demands(shown) ? purchases_table(shown, room) : market_table(shown);
  });
  topic.drawings = {measure_drawing(of_miner("demand")), measure_drawing(of_miner("price"))};
  topic.own_parts_lead = true;
}

/// How Algorithm 1 went is a fact about the solver, and no measure of the model.
ShownTable ascent_table(const Shown& shown, const Room& room) {
  const auto cells = [&](std::size_t point) {
    const auto& market = shown[point].market;
    if (!market || !market->ascent) return Cells{"-"};
    return Cells{in_percent(market->ascent->gap), whole(market->ascent->iterations),
                 market->ascent->converged ? "yes" : "no"};
  };
  return sweep_table(shown, room, "Algorithm 1: its gap to the best profit",
                     {"gap", "iterations", "converged"}, cells,
                     [&](std::size_t point) { return cells(point).front(); });
}

Topic market_topic(const Shown& shown) {
  Topic topic{.id = "market", .title = "Market", .rank = Rank::market, .states_assumptions = true};
  const bool ascends = shown.any(
      [&](std::size_t point) { return shown[point].market && shown[point].market->ascent; });
  if (shown.is_sweep()) {
    topic.answer = {range_sentence(shown, of_point("profit"))};
    topic.measures = {&of_point("profit")};
  } else {
    describe_one_market(shown, topic);
  }
  const Json model = shown.common_setting("market.model");
  if (!has_given_demands(shown) && (!model.is_null() || !shown.is_sweep())) {
    topic.answer.front() += model == "forks" ? " Miners plan for honest rivals and real forks."
                                             : " Miners plan by the paper's formula.";
  }
  topic.measures = measures_about(About::market, topic.measures);
  // A single market's own table and charts have these.
  std::erase_if(topic.measures, [&](const Measure* each) {
    return !shown.is_sweep() && each->scope == Scope::purchase;
  });
  if (ascends)
    topic.drawings.insert(topic.drawings.end(), {ascent_drawing(false), ascent_drawing(true)});
  if (ascends && shown.is_sweep())
    topic.tables.emplace_back([&shown](const Room& room) { return ascent_table(shown, room); });
  return topic;
}

/// Where power moves, what counts is what a miner gets for its hashes.
Topic work_topic(const Shown& shown) {
  const bool moves = shown.was_run() &&
                     shown.any([&](std::size_t point) { return shown.outlines[point].moves(); });
  Topic topic{.id = "work", .title = "Blocks for the work"};
  if (moves) {
    const bool hops =
        shown.any([&](std::size_t point) { return !shown.outlines[point].hopper.empty(); });
    topic.rank = hops ? Rank::work : Rank::gain;
    // Unless blocks go stale or the difficulty follows the power, every gain is 0.
    const bool gains =
        shown.has(of_miner("gain")) && (shown.has(of_point("relative_interval")) ||
                                        is_worth_showing(shown, of_point("stale_rate")));
    topic.measures = {&of_miner(gains ? "gain" : "share")};
    topic.answer = {range_sentence(shown, *topic.measures.front())};
    topic.more = {"Hash power moves, so a gain is against the share of all hashes spent."};
  }
  topic.measures = measures_about(About::work, topic.measures);
  return topic;
}

Drawing pay_drawing() {
  return {
      Span::across, true, [](Selection& part) {
        const auto mark = [](double x, const Value& value) {
          if (!value.simulated || !has_interval(*value.simulated) || value.hash_share == 0)
            return Mark{x};
          const core::Estimate ratio = value.simulated->scaled(1 / value.hash_share);
          return Mark{x, ratio.mean - 1, std::pair(ratio.low - 1, ratio.high - 1)};
        };
        return layered_chart(
            part,
            {.id = "pay-gain",
             .title = "Pay against the hash share",
             .caption = "Above zero, a miner gets more of all pay than it has of the hash power.",
             .y = {.name = "Gain in pay", .unit = "% of the hash share", .include = {0}}},
            {{Role::simulated, "Simulated, 95% interval", &of_miner("revenue_share"), mark}});
      }};
}

Topic pay_topic(const Shown& shown) {
  Topic topic{.id = "pay", .title = "Pay"};
  const Measure& share = of_miner("revenue_share");
  const bool has_uncles = shown.has(share) && shown.has(of_point("uncle_rate"));
  if (has_uncles) {
    topic.rank = Rank::pay;
    topic.measures = {&share};
    topic.leading_tables = 2;
    topic.answer = {range_sentence(shown, share)};
    topic.own_parts_lead = shown.was_run() && !shown.any([&](std::size_t point) {
      return shown.outlines[point].moves();
    });
    if (topic.own_parts_lead) topic.drawings = {pay_drawing()};
  }
  if (has_uncles && !shown.is_sweep()) {
    const MinerRows miners(shown[0]);
    const auto [least, most] = std::ranges::minmax(miners.rows, {}, [&](std::size_t row) {
      return std::pair(!miners[row].deviant(), miners[row].hash_share);
    });
    std::string text = "With uncles paid, " + against_power(shown, share, miners, least);
    if (most != least) text += ", and " + against_power(shown, share, miners, most);
    if (best_of(shown, share, miners.table->of(share, least))) topic.answer = {text + "."};
  }
  if (has_uncles) {
    for (const char* name : {"uncle_rate", "cited_rate", "uncle_pay"})
      topic.measures.push_back(&of_point(name));
  }
  topic.measures = measures_about(About::pay, topic.measures);
  // It would mostly repeat the share of the chain.
  if (!has_uncles) std::erase(topic.measures, &share);
  return topic;
}

Topic mining_topic(const Shown& shown) {
  const Measure& gain = of_miner("gain");
  const bool unlike = shown.outlines[0].entries > 1 && is_worth_showing(shown, gain) &&
                      is_worth_showing(shown, of_point("stale_rate"));
  const Measure& first = unlike ? gain : of_miner("win_rate");
  Topic topic{.id = "mining",
              .title = "Miners",
              .rank = unlike ? Rank::gain : Rank::win_rates,
              .answer = {range_sentence(shown, first)},
              .measures = measures_about(About::mining, {&first, &of_miner("stale_rate")})};
  if (unlike && !topic.answer.front().empty())
    topic.answer.front() +=
        fmt::format(" A gain is a miner's share of the chain against its share of the power{}.",
                    shown.any([&](std::size_t point) {
                      return !shown.setting(point, "chain.uncles").is_null();
                    })
                        ? ", before any pay for uncles"
                        : "");
  return topic;
}

Topic chain_topic(const Shown& shown) {
  const Measure& stale = of_point("stale_rate");
  Topic topic{.id = "chain", .title = "Chain", .measures = measures_about(About::chain)};
  if (is_worth_showing(shown, stale)) {
    topic.rank = Rank::stale_rate;
    topic.answer = {range_sentence(shown, stale)};
    if (!shown.is_sweep()) topic.measures.insert(topic.measures.begin(), &of_miner("stale_rate"));
  }
  if (const auto& run = shown[0].run; run && !shown.is_sweep()) {
    topic.more = {
        fmt::format("The chain accepted {} of {}.", whole(run->won), counted(run->found, "block"))};
    topic.drawings = {fork_picture()};
  }
  return topic;
}

Topic network_topic(const Shown& shown) {
  Topic topic{.id = "network",
              .title = "Network",
              .answer = {range_sentence(shown, of_point("propagation.median"))},
              .drawings = {propagation_drawing()},
              .measures = measures_about(About::network)};
  if (const auto& network = shown[0].network; network && !shown.is_sweep()) {
    topic.more = {fmt::format("The {}graph has {} and {}{}.", network->draws > 1 ? "first " : "",
                              counted(network->nodes, "node"), counted(network->links, "link"),
                              network->sampled ? ", and its times are from a sample" : "")};
    if (network->median && network->p90) {
      topic.answer = {fmt::format(
          "Over the draws of the graph, the median propagation time is {} s, and the 90th "
          "percentile {} s.",
          Reading(network->median, 1).in_words(""), Reading(network->p90, 1).in_words(""))};
    }
  }
  return topic;
}

Topic formula_topic(const Shown& shown) {
  Topic topic{.id = "formula", .title = "The paper's formula"};
  for (const Measure& measure : race_measures()) {
    if (measure.charts_error && is_worth_showing(shown, of_point("stale_rate")) &&
        (shown.is_sweep() || is_per_miner(measure.scope)))
      topic.drawings.push_back(error_drawing(measure, formula_verdict.subject));
  }
  if (!shown.is_sweep() && !shown.has_deviants())
    topic.drawings.insert(topic.drawings.end(),
                          {convergence_drawing(true), convergence_drawing(false)});
  return topic;
}

}  // namespace

std::vector<Topic> race_topics(const Shown& shown) {
  std::vector<Topic> topics;
  if (shown.has(of_point("profit"))) topics.push_back(market_topic(shown));
  // A cost asks for the profit, even where nothing gives one.
  const bool has_costs = shown.any([&](std::size_t point) {
    return !shown[point].column(of_miner("profit_per_hour")).applies.empty();
  });
  if (topics.empty() && has_costs) topics.push_back(profit_topic(shown));
  if (shown.has_deviants()) topics.push_back(withholding_topic(shown));
  topics.insert(topics.end(),
                {mining_topic(shown), chain_topic(shown), work_topic(shown), pay_topic(shown)});
  if (shown.has(of_point("propagation.median"))) topics.push_back(network_topic(shown));
  if (shown.was_run()) topics.push_back(formula_topic(shown));
  return topics;
}

}  // namespace hashrace::sim
