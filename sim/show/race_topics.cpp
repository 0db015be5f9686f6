#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

/// Where power moves, what counts is what a miner gets for its hashes.
Topic work_topic(const Shown& shown) {
  Topic topic{.id = "work", .title = "Blocks for the work"};
  if (shown.was_run() && shown.power_moves()) {
    const bool hops =
        shown.any([&](std::size_t point) { return !shown.outlines[point].hopper.empty(); });
    topic.rank = hops ? Rank::work : Rank::gain;
    // Unless blocks go stale or the difficulty follows the power, every gain is 0.
    const bool gains =
        shown.has(of_miner("gain")) && (shown.has(of_point("relative_interval")) ||
                                        is_worth_showing(shown, of_point("stale_rate")));
    topic.measures = {&of_miner(gains ? "gain" : "share")};
    topic.answer = {range_sentence(shown, *topic.measures.front())};
    topic.more = {
        "Hash power moves, so a gain is against the work share: that of all hashes spent."};
  }
  topic.measures = measures_of("work", topic.measures);
  return topic;
}

Chart revenue_gain_chart(Selection& part) {
  const Measure& share = of_miner("revenue_share");
  const auto mark = [&](double x, const Case& each) {
    const Measured seen = each[share].simulated;
    if (!seen || each.miner().hash_share == 0) return Mark{x};
    return mark_of(x, has_interval(*seen) ? Measured(seen->scaled(1 / each.miner().hash_share, -1))
                                          : std::nullopt);
  };
  return layered_chart(
      part,
      {.id = "revenue-gain",
       .title = "Revenue against the hash share",
       .caption = "Above zero, a miner gets more of all revenue than it has of the hash power.",
       .y = {.name = "Gain in revenue", .unit = "% of the hash share", .include = {0}}},
      share, {{Role::simulated, "Simulated, 95% interval", mark}});
}

Topic revenue_topic(const Shown& shown) {
  Topic topic{.id = "pay", .title = "Revenue", .measures = measures_of("pay")};
  const Measure& share = of_miner("revenue_share");
  if (!shown.has(share) || !shown.has(of_point("uncle_rate"))) {
    std::erase(topic.measures, &share);  // it would mostly repeat the share of the chain
    return topic;
  }
  topic.rank = Rank::pay;
  topic.measures = measures_of("pay", {&share, &of_point("uncle_rate")});
  topic.leading_tables = 2;
  topic.own_parts_lead = !shown.power_moves();
  if (topic.own_parts_lead) topic.drawings = {{Span::across, true, revenue_gain_chart}};
  topic.answer = {range_sentence(shown, share)};
  const Cases miners = Cases::per_miner(shown);
  if (!miners.are_miners) return topic;
  const auto [least, most] = std::ranges::minmax(miners, {}, [](const Case& each) {
    return std::pair(!each.miner().deviant(), each.miner().hash_share);
  });
  if (least.best(share) && most.best(share)) {
    topic.answer = {
        phrase("With rewards for uncles, {}{}.", against_power(least, share),
               most.row != least.row ? phrase(", and {}", against_power(most, share)) : "")};
    if (least.best(of_miner("share")))
      topic.answer.front().then(
          phrase("On the chain alone, {}.", against_power(least, of_miner("share"))));
  }
  return topic;
}

/// How the stale blocks divide.
Topic lag_topic(const Shown& shown) {
  const Measure& to_lag = of_point("lag_loss");
  const Measure& in_forks = of_point("fork_loss");
  Topic topic{.id = "lag", .title = "Lag", .rank = Rank::lag, .measures = measures_of("lag")};
  const Case point(shown, 0);
  if (shown.is_sweep()) {
    topic.answer = {range_sentence(shown, to_lag).then(range_sentence(shown, in_forks))};
    topic.measures = measures_of("lag", {&to_lag, &in_forks});
  } else if (point.best(to_lag)) {
    topic.answer = {phrase("Of all blocks found, {} are lost to lag, and {} in forks.",
                           as_percent(point.best(to_lag)), as_percent(point.best(in_forks)))};
    if (shown.outlines[0].entries > 1)
      topic.answer.front().then(range_sentence(shown, of_miner("lag_loss")));
  }
  const auto of = shown.is_sweep() ? of_point : of_miner;
  topic.own_parts_lead = true;
  topic.tables = {summary_table(shown, fmt::format("Stale blocks, {}", of("stale_rate").unit),
                                {{"in all", &of("stale_rate")},
                                 {"to lag", &of("lag_loss")},
                                 {"in forks", &of("fork_loss")}})};
  return topic;
}

bool has_clear_sign(const Field& amount) {
  const Measured value = amount.estimate();
  return value && (!amount.json().contains("mean") || value->low > 0 || value->high < 0);
}

/// Where the run cannot tell a gain from a loss, the theory may.
Phrase describe_amount(const Case& miner, const Measure& yearly) {
  const bool is_clear = has_clear_sign(miner.best(yearly));
  const Field amount = is_clear ? miner.best(yearly) : miner.expected(yearly);
  if (!amount) return phrase("too small for this run to tell for {}", miner.name());
  return phrase("{}{} for {}{}", amount.number() > 0 ? "+" : "", as_amount(amount, yearly.unit),
                miner.name(), is_clear ? "" : " (by the theory, as the run is too short to tell)");
}

/// For the miner that is followed, and for the others with the greatest loss and the greatest gain.
Phrase describe_year(const Shown& shown, const Measure& yearly) {
  if (!shown.common_setting("chain.coin")) return {};
  if (shown.is_sweep()) return range_sentence(shown, yearly);
  Cases others = Cases::of_miners(shown, 0);
  // Its figure is that of the table, in which it may share a row.
  const auto named =
      std::ranges::find(others, shown.followed, [](const Case& each) { return each.miner().name; });
  const Case own = named != others.end() ? *named : others.front();
  std::erase_if(others, [&](const Case& each) {
    return !has_clear_sign(each.best(yearly)) || each.miner().members > 1 || each.row == own.row;
  });
  std::vector<Phrase> parts;
  const auto add = [&](const Case& each) { parts.push_back(describe_amount(each, yearly)); };
  if (own.best(yearly) || own.expected(yearly)) add(own);
  const auto amount_of = [&](const Case& each) { return *each.best(yearly).number(); };
  std::ranges::stable_sort(others, {}, amount_of);
  if (!others.empty() && amount_of(others.front()) < 0) add(others.front());
  if (!others.empty() && amount_of(others.back()) > 0) add(others.back());
  if (parts.empty()) return {};
  const bool is_simulated = shown.was_run() && has_clear_sign(own.best(yearly));
  return phrase("In a year, the {}gain or loss against a fair share of the blocks is {}.",
                is_simulated ? "simulated " : "", listed(parts));
}

Topic mining_topic(const Shown& shown) {
  const Measure& gain = of_miner("gain");
  const bool unlike = shown.outlines[0].entries > 1 && is_worth_showing(shown, gain) &&
                      is_worth_showing(shown, of_point("stale_rate"));
  const Measure& first = unlike ? gain : of_miner("win_rate");
  Phrase answer = unlike ? describe_gains(shown) : range_sentence(shown, first);
  const bool is_noise = answer.text.ends_with("may be chance.");
  if (unlike && !answer.empty()) {
    const bool has_uncles = shown.any(
        [&](std::size_t point) { return !shown.setting(point, "chain.uncles").is_null(); });
    answer.then(phrase("A gain is how far a miner's share of the chain exceeds its {} share{}.",
                       shown.power_moves() ? "work" : "hash",
                       has_uncles ? ", before any rewards for uncles" : ""));
  }
  Topic topic{.id = "mining",
              .title = "Miners",
              .rank = unlike ? Rank::gain : Rank::win_rates,
              .answer = {answer},
              .measures = measures_of("mining", {&first, &of_miner("stale_rate")})};
  const Measure& yearly = of_miner("gain_per_year");
  if (const Phrase year = unlike ? describe_year(shown, yearly) : ""; !year.empty()) {
    topic.rank = Rank::told;
    topic.answer.front() = Phrase(year).then(is_noise ? "" : answer);
    topic.measures = measures_of("mining", {&yearly, &gain, &of_miner("stale_rate")});
  }
  return topic;
}

Topic chain_topic(const Shown& shown) {
  const Measure& stale = of_point("stale_rate");
  Topic topic{.id = "chain", .title = "Chain", .measures = measures_of("chain")};
  if (is_worth_showing(shown, stale)) {
    topic.rank = Rank::stale_rate;
    topic.answer = {range_sentence(shown, stale)};
  }
  if (shown.is_sweep()) return topic;
  if (!topic.answer.empty()) topic.measures.insert(topic.measures.begin(), &of_miner("stale_rate"));
  const Case point(shown, 0);
  if (const auto& run = shown[0].run; run && run->found > 0) {
    topic.more = {phrase("The chain accepted {} of {}.",
                         as_number(point.at("chain.won", run->won), 1),
                         as_count(point.at("chain.found", run->found), "block"))};
    topic.drawings = {fork_picture()};
  }
  return topic;
}

Topic network_topic(const Shown& shown) {
  const Cases points = Cases::of_points(shown);
  const auto time_of = [](const char* name, Measured NetworkResult::* estimate) {
    return [name, estimate](const Case& each) {
      const auto& network = each.result().network;
      return network && *network.*estimate
                 ? each.at(std::string("network.propagation.intervals.") + name,
                           estimate_json(*network.*estimate))
                 : each.best(of_point(std::string("propagation.") + name));
    };
  };
  Topic topic{.id = "network", .title = "Network", .drawings = {propagation_drawing()}};
  const auto median = time_of("median", &NetworkResult::median);
  const auto p90 = time_of("p90", &NetworkResult::p90);
  topic.answer = {range_sentence(points, "median propagation time", "s", median)
                      .then(range_sentence(points, "ninetieth percentile", "s", p90))};
  topic.tables = {tabulate(
      points, {"Time for a block to reach a part of the other nodes, s",
               {"half", "90%", "nodes", "links"},
               [=](const Case& each) {
                 const auto& network = each.result().network;
                 return network ? Cells{cell_of(median(each), 1, 3), cell_of(p90(each), 1, 3),
                                        whole(network->nodes), whole(network->links)}
                                : Cells();
               }})};
  if (shown.is_sweep())
    std::ranges::transform(measures_of("network"), std::back_inserter(topic.drawings),
                           [](auto* each) { return measure_drawing(*each); });
  return topic;
}

Topic formula_topic(const Shown& shown) {
  const Measure& stale = of_point("stale_rate");
  Topic topic{.id = "formula", .title = "The paper's formula"};
  if (is_worth_showing(shown, stale)) {
    const Cases points = Cases::of_points(shown);
    const auto error = [&stale](const Case& each) {
      return each[stale].formula > 0 ? formula_error(each, stale) : Field();
    };
    topic.answer = {
        range_sentence(points, "formula's error in the overall stale rate", "%", error)};
    topic.tables = {
        tabulate(points, {"The overall stale rate, and the error of the paper's formula in it, %",
                          {"error", "formula", "simulated"},
                          [error, &stale](const Case& each) {
                            return Cells{cell_of(error(each), 100),
                                         cell_of(each.formula(stale), 100), cell_of(each, stale)};
                          },
                          {},
                          "The formula's error in the overall stale rate, %"})};
    for (const Measure* measure : {&stale, &of_miner("stale_rate"), &of_miner("win_rate")}) {
      if (shown.is_sweep() || measure != &stale)
        topic.drawings.push_back(error_drawing(*measure, formula_verdict.subject));
    }
  }
  if (!shown.is_sweep() && !shown.has_deviants())
    topic.drawings.insert(topic.drawings.end(),
                          {convergence_drawing(true), convergence_drawing(false)});
  return topic;
}

}  // namespace

std::vector<const Measure*> measures_of(std::string_view topic, std::vector<const Measure*> first) {
  for (const Measure& measure : race_measures()) {
    if (measure.topic == topic && std::ranges::count(first, &measure) == 0)
      first.push_back(&measure);
  }
  return first;
}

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
                {mining_topic(shown), chain_topic(shown), work_topic(shown), revenue_topic(shown)});
  if (shown.has_lags()) {
    // The topic that would have led is still told.
    Rank& best = std::ranges::max_element(topics, {}, &Topic::rank)->rank;
    if (best == Rank::gain) best = Rank::told;
    topics.push_back(lag_topic(shown));
  }
  if (shown.has(of_point("propagation.median"))) topics.push_back(network_topic(shown));
  if (shown.was_run()) topics.push_back(formula_topic(shown));
  return topics;
}

}  // namespace hashrace::sim
