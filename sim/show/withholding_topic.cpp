#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

Phrase describe_withholder(const Case& miner) {
  const Measure& share = of_miner("share");
  const Phrase strategy = as_text(miner.of_miner("strategy", miner.miner().strategy->name));
  if (!miner.best(share))
    return phrase("No theory gives the share that {} gets with the {} strategy; a run does.",
                  miner.name(), strategy);
  const Field gain = miner.simulated(of_miner("gain"));
  const char* when = miner.shown->outlines[miner.point].strategies_change
                         ? " as scheduled, and over the whole run"
                         : "";
  Phrase text = phrase("With the {} strategy{}, {}{}.", strategy, when, against_power(miner, share),
                       gain ? phrase(": {} honest mining would give",
                                     by_sign(gain, "a larger share than", "a smaller share than",
                                             "about the share that"))
                            : "");
  if (miner.simulated(share) && miner.expected(share))
    text.then(phrase("{} gives {}.", capitalised(miner.result().theory.title),
                     as_percent(miner.expected(share), 5)));
  return text;
}

/// For each curve of a sweep over a number, from where on the followed miner gains; empty if that
/// says nothing.
Phrase describe_thresholds(const Cases& points) {
  Selection all(points.shown());
  all.across = all.usual_across();
  const SweptKey& key = points.shown().axes[*all.across];
  if (key.numbers.empty() || !std::ranges::is_sorted(key.numbers) || all.curves().size() > 5)
    return {};
  const auto gains = [&](std::size_t point) {
    const Measured gain = points[point].best(of_miner("gain")).estimate();
    return gain && has_interval(*gain) && gain->low > 0;
  };
  Phrase starts;
  Phrase name;
  for (const std::vector<std::size_t>& curve : all.curves()) {
    const auto first = std::ranges::find_if(curve, gains);
    if (first == curve.end()) continue;
    if (!std::all_of(first, curve.end(), gains)) return {};
    const Case& start = points[*first];
    name = start.name();
    starts = phrase(starts.empty() ? "{}{} {}" : "{}; {} {}", starts,
                    as_words(start.best(of_miner("gain")), "from"), start.point_label());
  }
  return starts.empty()
             ? starts
             : phrase(
                   "Of the values tried, {} gets more than its hash share of the chain {}. "
                   "The threshold itself may lie lower; add find to the scenario to seek it.",
                   name, starts);
}

Chart retarget_chart(Selection& part) {
  const auto estimate = [](const char* name) {
    return
        [name](double x, const Case& each) { return mark_of(x, each[of_miner(name)].simulated); };
  };
  return layered_chart(
      part,
      {.id = "retarget",
       .title = "Revenue before and after the retarget",
       .caption = "Until the difficulty first changes, and from then on.",
       .y = axis_of(of_miner("revenue_per_hour"))},
      of_miner("revenue_per_hour_after_retarget"),
      {{Role::second, "Before, 95% interval", estimate("revenue_per_hour_before_retarget")},
       {Role::simulated, "After, 95% interval", estimate("revenue_per_hour_after_retarget")}});
}

/// With retargeting, what withholding brings shows in the revenue.
void add_revenue(const Cases& withholders, Topic& topic) {
  const Shown& shown = withholders.shown();
  const Measure& before = of_miner("revenue_per_hour_before_retarget");
  const Measure& after = of_miner("revenue_per_hour_after_retarget");
  std::vector<std::pair<std::string, const Measure*>> columns{
      {"as counted", &of_miner("revenue_per_hour")}};
  if (shown.has(after)) {
    columns.insert(columns.end(), {{"before the first retarget", &before}, {"after it", &after}});
    topic.drawings.push_back({Span::across, true, retarget_chart});
  }
  topic.tables.push_back(summary_table(shown, "Revenue, reward units per hour", columns));
  topic.leading_tables = 2;
  const auto miner = std::ranges::find_if(withholders, [&](const Case& each) {
    return each.simulated(before) && each.simulated(after);
  });
  if (miner == withholders.end()) return;
  Phrase text =
      phrase("The revenue of {}{} is {} before the first retarget, and {} after it.", miner->name(),
             miner->place(), as_amount(miner->simulated(before), before.unit),
             as_number(miner->simulated(after)));
  // A sweep of one strategy against honest mining asks whether withholding pays.
  const Case other(shown, shown.size() - 1 - miner->point, shown.followed);
  const Field honestly = other.simulated(of_miner("revenue_per_hour"));
  topic.own_parts_lead = shown.size() == 2 && withholders.size() == 1 && honestly;
  if (!topic.own_parts_lead) return topic.answer.push_back(text);
  text.then(phrase("That of {}{} is {}.", other.name(), other.place(), as_number(honestly)));
  topic.answer.insert(topic.answer.begin(), text);
}

/// Empty unless a miner plays a table.
Phrase describe_shortfall(const Shown& shown) {
  const Measure& shortfall = of_miner("shortfall");
  return range_sentence(Cases::per_miner(shown),
                        "table's shortfall against the optimal policy's share, with no delay,",
                        percentage_points, [&](const Case& each) { return each.best(shortfall); });
}

/// What the share of the chain does not say.
Phrase describe_causes(const Shown& shown) {
  Phrase text;
  const Cases points = Cases::of_points(shown);
  const auto split = std::ranges::find_if(points, [](const Case& each) {
    return each.result().network && each.result().network->honest_miners_split;
  });
  if (split != points.end()) {
    text = phrase(
        "Some honest miners {}{}. It holds their blocks back, so they fork with each other, which "
        "raises its share.",
        as_words(split->at("network.honest_miners_split", true),
                 "reach each other only through a withholding miner"),
        split->place());
  }
  const auto gains_at_fixed_difficulty = [](const Case& each) {
    return each.row && each.miner().deviant() && each.best(of_miner("gain")).number() > 0 &&
           !each.field("scenario.chain.retarget");
  };
  if (Cases::per_miner(shown).any(gains_at_fixed_difficulty))
    text.then(
        "At a fixed difficulty, a larger share need not mean more revenue per hour, since "
        "withholding slows the chain.");
  return text;
}

}  // namespace

Topic withholding_topic(const Shown& shown) {
  Topic topic{.id = "withholding",
              .title = "Withholding",
              .rank = Rank::withholding,
              .measures = measures_of("withholding", {&of_miner("gain"), &of_miner("share")})};
  const Cases all = Cases::per_miner(shown);
  Cases withholders = all;
  std::erase_if(withholders, [](const Case& each) { return !each.row || !each.miner().deviant(); });
  if (all.are_miners) {
    for (const Case& each :
         std::span(withholders).first(std::min<std::size_t>(2, withholders.size())))
      topic.answer.push_back(describe_withholder(each));
  } else {
    const Phrase thresholds = describe_thresholds(all);
    topic.answer = {thresholds.empty() ? describe_gains(shown) : thresholds};
  }
  topic.answer.push_back(describe_shortfall(shown));
  if (!withholders.empty() && shown.was_run() && shown.has(of_point("relative_interval")))
    add_revenue(withholders, topic);
  if (!topic.answer.empty() && !topic.answer.front().empty())
    topic.answer.push_back(describe_causes(shown));
  topic.drawings.push_back(policy_picture());
  return topic;
}

}  // namespace hashrace::sim
