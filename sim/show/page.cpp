#include "sim/show/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>
#include <set>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

/// The least and the greatest of all miners, at all points.
std::pair<double, double> extremes(const Shown& shown, double MinerResult::* member) {
  double least = core::never;
  double most = 0;
  for (const PointResult& point : shown.result.points) {
    for (const MinerResult& miner : point.miners) {
      least = std::min(least, miner.*member);
      most = std::max(most, miner.*member);
    }
  }
  return {least, most};
}

Phrase delays_of(const Shown& shown) {
  const auto [least, most] = extremes(shown, &MinerResult::delay);
  const auto extreme = [](Quote::Kind kind, std::string text) {
    return Phrase(kind, std::move(text), Field({std::nullopt, "miners.*.delay"}, Json()));
  };
  if (most == 0) return "no delay";
  const Phrase low = extreme(Quote::Kind::least, time_text(least));
  const Phrase high = extreme(Quote::Kind::most, time_text(most));
  const char* mean = shown.has(of_point("propagation.median")) ? "mean " : "";
  return low.text == high.text ? phrase("a {}delay of {}", mean, high)
                               : phrase("{}delays of {} to {}", mean, low, high);
}

Phrase lags_of(const Shown& shown) {
  const auto [least, most] = extremes(shown, &MinerResult::lag);
  return phrase(least < most ? "{}lags of up to {}" : "a {}lag of {}",
                shown.has(of_point("wasted_work")) ? "mean " : "",
                Phrase(Quote::Kind::most, time_text(most), {{std::nullopt, "miners.*.lag"}, {}}));
}

/// Empty for the default.
Phrase tie_rule_of(const Shown& shown) {
  const bool is_other = shown.any([&](std::size_t point) {
    const Json& rule = shown.setting(point, "chain.ties");
    return rule.is_string() && rule.get<std::string>() != tie_rules().front()->name;
  });
  if (!is_other) return {};
  const Field rule = shown.common_setting("chain.ties");
  return rule ? phrase("the {} tie rule", as_text(rule)) : "each point's own tie rule";
}

/// What holds at every point, and a reader might take for granted otherwise.
Phrase assumptions_of(const Shown& shown, const Topic& lead) {
  std::vector<Phrase> parts;
  if (std::ranges::any_of(shown.outlines, &Outline::has_liars)) {
    parts.emplace_back(shown.has_deviants() ? "false timestamps"
                                            : "miners that are honest but for their timestamps");
  } else if (!shown.has_deviants()) {
    parts.emplace_back("honest miners");
  }
  const auto lacks_rule = [&](std::size_t point) {
    return shown.setting(point, "chain.retarget").is_null();
  };
  if (!shown.any(std::not_fn(lacks_rule))) {
    parts.emplace_back("a fixed difficulty");
  } else if (const Field rule = shown.common_setting("chain.retarget.algorithm");
             rule && !shown.any(lacks_rule)) {
    parts.push_back(phrase("the {} difficulty rule", as_text(rule)));
  }
  if (lead.states_assumptions) parts.clear();
  parts.push_back(delays_of(shown));
  if (shown.has_lags()) parts.push_back(lags_of(shown));
  if (const Phrase ties = tie_rule_of(shown); !ties.empty()) parts.push_back(ties);
  const Field rule = shown.common_setting("chain.orphaning");
  parts.push_back(!rule
                      ? "each point's own rule for stale blocks"
                      : as_words(rule, rule.json() == "window" ? "the paper's rule for stale blocks"
                                                               : "the longest-chain rule"));
  return phrase("{} {}.", lead.states_assumptions ? "The race has" : "This assumes", listed(parts));
}

/// A table's unknown row may have been split unasked. Empty if no entry is split.
Phrase splits_of(const Shown& shown) {
  constexpr std::size_t most = 3;
  const auto with_some =
      std::ranges::find_if(shown.outlines, [](auto& each) { return !each.splits.empty(); });
  if (with_some == shown.outlines.end()) return {};
  const auto point = static_cast<std::size_t>(with_some - shown.outlines.begin());
  const auto& splits = with_some->splits;
  const bool varies = shown.any([&](std::size_t i) { return shown.outlines[i].splits != splits; });
  std::vector<Phrase> parts;
  for (const auto& [entry, name, count] : std::span(splits).first(std::min(most, splits.size()))) {
    const std::string path = fmt::format("scenario.miners.{}.", entry);
    parts.push_back(phrase("{} into {}", as_text({{point, path + "name"}, name}),
                           varies
                               ? Phrase("equal miners")
                               : as_count({{std::nullopt, path + "split"}, count}, "equal miner")));
  }
  if (splits.size() > most) parts.emplace_back("further entries likewise");
  return phrase("It splits {}{}.", listed(parts), varies ? ", as each point has it" : "");
}

/// The chain's measures need no prefix, unless a miner's has the same name.
const Measure* measure_called(const Shown& shown, std::string_view name) {
  for (const bool prefixed : {true, false}) {
    for (const Measure* each : shown.repertoire.measures) {
      if ((prefixed ? public_name(*each) : each->name) == name) return each;
    }
  }
  return nullptr;
}

std::string why_nothing(const Shown& shown, const std::string& name) {
  const Measure* measure = measure_called(shown, name);
  const bool applies = measure != nullptr && shown.any([&](std::size_t point) {
    return !shown[point].column(*measure).applies.empty();
  });
  if (applies) return shown.was_run() ? "the run saw too little of it" : "that takes a run";
  if (measure == nullptr) return "the scenario does not ask for it, or the race gave none";
  if (!measure->needs.empty()) return fmt::format("that needs {}", measure->needs);
  if (!measure->section.empty()) return fmt::format("that needs the key {}", measure->section);
  return measure->scope == Scope::network ? "that needs network.topology" : "that needs a market";
}

/// For a topic that is asked for, but had nothing to say unasked.
void answer_anyway(const Shown& shown, Topic& topic) {
  for (const Measure* measure : topic.measures) {
    if (topic.answer.empty()) topic.answer = {range_sentence(shown, *measure)};
    std::erase_if(topic.answer, std::mem_fn(&Phrase::empty));
  }
  if (!topic.answer.empty()) return;
  topic.answer = {
      phrase("This result has no {} to show: {}.", topic.id, why_nothing(shown, topic.id))};
  topic.states_assumptions = true;
}

/// Puts what the scenario names first, in its order.
void follow_show(const Shown& shown, std::vector<Topic>& topics) {
  auto place = topics.begin();
  for (const Json& wanted : shown.setting(0, "show")) {
    const auto name = wanted.get<std::string>();
    auto found = std::ranges::find(place, topics.end(), name, &Topic::id);
    if (found == topics.end()) {
      Topic topic{.id = name, .title = name};
      const Measure* measure = measure_called(shown, name);
      if (measure != nullptr && shown.has(*measure))
        topic = {
            .id = name, .title = std::string(worded(shown, *measure).title), .measures = {measure}};
      place = found = topics.insert(place, std::move(topic));
    }
    if (found->answer.empty()) answer_anyway(shown, *found);
    found->rank = Rank::shown;
    std::rotate(place, found, found + 1);
    ++place;
  }
  // A topic that would only repeat one of those is not told.
  for (Topic& topic : std::ranges::subrange(place, topics.end())) {
    const auto is_repeated = [&](const Topic& first) {
      return topic.answer.size() == 1 && topic.answer[0].text == first.answer.at(0).text;
    };
    if (std::any_of(topics.begin(), place, is_repeated)) topic.rank = Rank::detail;
  }
  std::ranges::stable_sort(place, topics.end(), std::greater(), &Topic::rank);
}

/// A single point's own measures share a table, and need no chart of one mark.
void lay_out_measures(const Shown& shown, Topic& topic, std::set<const Measure*>& done) {
  std::vector<Tabulate> tables;
  std::vector<Drawing> drawings;
  const auto whole = std::make_shared<std::vector<const Measure*>>();
  const bool named = topic.rank == Rank::shown && topic.measures.size() == 1;
  for (const Measure* measure : topic.measures) {
    if (!(named || is_worth_showing(shown, *measure)) || !done.insert(measure).second) continue;
    const bool shares_table = !shown.is_sweep() && !is_per_miner(measure->scope);
    if (!shares_table || named) drawings.push_back(measure_drawing(*measure));
    if (!shares_table) {
      tables.emplace_back(
          [&shown, measure](const Room& room) { return comparison_table(shown, room, *measure); });
      continue;
    }
    if (whole->empty())
      tables.emplace_back(
          [&shown, whole](const Room&) { return whole_point_table({shown, 0}, *whole); });
    whole->push_back(measure);
  }
  if (!tables.empty()) {
    topic.tables.insert(topic.own_parts_lead ? topic.tables.end() : topic.tables.begin(),
                        tables.front());
    topic.tables.insert(topic.tables.end(), tables.begin() + 1, tables.end());
  }
  topic.drawings.insert(topic.own_parts_lead ? topic.drawings.end() : topic.drawings.begin(),
                        drawings.begin(), drawings.end());
}

/// A miner's name stays as it is, whatever it says.
void speak_in_coin(const Shown& shown, Topic& topic) {
  const auto has_unit = [](const Quote& quote) {
    return quote.text.find(reward_unit) != std::string::npos;
  };
  for (auto* paragraphs : {&topic.answer, &topic.more}) {
    for (Phrase& paragraph : *paragraphs) {
      if (std::ranges::none_of(paragraph.quotes, has_unit))
        paragraph.text = shown.in_coin(paragraph.text);
    }
  }
  for (Tabulate& make : topic.tables) {
    make = [&shown, plain = std::move(make)](const Room& room) {
      ShownTable table = plain(room);
      table.title = shown.in_coin(table.title);
      table.remark = shown.in_coin(table.remark);
      return table;
    };
  }
}

}  // namespace

std::vector<std::string> Repertoire::names() const {
  std::vector<std::string> all{"verdict", "market",  "withholding", "mining",  "chain", "work",
                               "pay",     "profits", "network",     "formula", "lag"};
  for (const TopicSource& source : topics) all.emplace_back(source.name);
  for (const Measure* measure : measures) {
    all.push_back(public_name(*measure));
    if (measure->scope == Scope::chain && find_measure(measure->name, true) == nullptr)
      all.emplace_back(measure->name);
  }
  return all;
}

Page::Page(const Shown& shown, const VerdictKind* tested) : shown_(shown), tested_(tested) {
  const bool validates = tested != nullptr && !tested->is_answer;
  for (const TopicSource& source : shown.repertoire.topics) {
    if (!shown.any([&](std::size_t point) { return source.is_in(shown[point]); })) continue;
    topics_.push_back(source.show(shown));
    topics_.back().id = source.name;
  }
  const bool asks =
      std::ranges::any_of(topics_, [](const Topic& topic) { return topic.rank >= Rank::told; });
  const auto details = std::ssize(topics_);
  std::ranges::move(race_topics(shown), std::back_inserter(topics_));
  std::rotate(topics_.begin(), topics_.begin() + details, topics_.end());
  for (Topic& topic : topics_) {
    std::erase_if(topic.answer, std::mem_fn(&Phrase::empty));
    if (topic.answer.empty() || std::ranges::count(topics_, topic.id, &Topic::covers) > 0)
      topic.rank = Rank::detail;
  }

  const Json& show = shown.setting(0, "show");
  const bool verdict_leads = validates || (show.is_null() ? !asks && is_about_validation(shown)
                                                          : show.front() == "verdict");
  topics_.push_back(verdict_topic(shown, verdict_leads, tested));
  if (verdict_leads) topics_.back().rank = Rank::question;
  std::ranges::stable_sort(topics_, std::greater(), &Topic::rank);
  follow_show(shown, topics_);

  const auto verdict = std::ranges::find(topics_, "verdict", &Topic::id);
  const bool verdict_first = validates || (!shown.was_run() && topics_.front().answer.empty());
  if (verdict_first) std::rotate(topics_.begin(), verdict, verdict + 1);
  told_ = std::max<std::size_t>(1, std::ranges::count_if(topics_, [](const Topic& topic) {
                                  return topic.rank >= Rank::told;
                                }));
  if (verdict->rank < Rank::told && !verdict_first)
    std::rotate(topics_.begin() + static_cast<std::ptrdiff_t>(told_++), verdict, verdict + 1);

  Topic& lead = topics_.front();
  if (!lead.answer.empty()) lead.answer.back().then(assumptions_of(shown, lead));
  if (const Phrase splits = splits_of(shown); !splits.empty() && !lead.answer.empty())
    lead.answer.back().then(splits);
  std::set<const Measure*> done;
  for (Topic& topic : topics_) {
    lay_out_measures(shown, topic, done);
    speak_in_coin(shown, topic);
  }
}

std::string Page::title() const {
  const Json name = shown_.common_setting("name").json();
  return name.is_string() ? name.get<std::string>() : "Sweep";
}

std::string Page::setting() const {
  std::vector<std::string> facts;
  if (shown_.is_sweep()) facts.push_back(counted(shown_.size(), "point"));
  const auto [fewest, most] = std::ranges::minmax(
      shown_.result.points |
      std::views::transform([](const PointResult& point) { return point.miners.size(); }));
  facts.push_back((fewest < most ? whole(fewest) + " to " : "") + counted(most, "miner"));
  if (const Json rule = shown_.common_setting("chain.orphaning").json(); rule.is_string())
    facts.push_back(rule.get<std::string>() + " rule");
  if (const Json seed = shown_.common_setting("seed").json(); !seed.is_null())
    facts.push_back("seed " + seed.dump());
  const auto& run = shown_[0].run;
  const Json blocks = shown_.common_setting("simulation.blocks").json();
  if (run && blocks.is_number() && !shown_.any([&](std::size_t point) {
        return shown_[point].run->replications != run->replications;
      }))
    facts.push_back(fmt::format("{} of {}", counted(run->replications, "replication"),
                                counted(blocks, "block")));
  const auto add_range = [&](std::string_view form, std::uint64_t usual, const auto& of_point) {
    const auto [low, high] =
        std::ranges::minmax(shown_.result.points | std::views::transform(of_point));
    if (high > usual)
      facts.push_back(fmt::format(fmt::runtime(form), (low < high ? "up to " : "") + whole(high)));
  };
  add_range("a warm-up of {} blocks", 0,
            [](auto& point) { return point.run ? point.run->warmup : 0; });
  add_range("{} random graphs", 1,
            [](auto& point) { return point.network ? point.network->draws : 1; });
  if (run && shown_.common_setting("simulation.work").json() == "sha256")
    facts.push_back(shown_.is_sweep() ? "real SHA-256 work"
                                      : whole(run->hashes.value_or(0)) + " real SHA-256 hashes");
  for (const auto& [stop, words] : {std::pair{Stop::precision, "on reaching the precision"},
                                    {Stop::max_replications, "at max_replications"}}) {
    const auto count =
        std::ranges::count_if(shown_.result.points, [cause = stop](const PointResult& point) {
          return point.run && point.run->stopped_by == cause;
        });
    if (count > 0)
      facts.push_back(
          fmt::format("{}ended {}", shown_.is_sweep() ? counted(count, "point") + " " : "", words));
  }
  return fmt::format("{}", fmt::join(facts, ", "));
}

std::vector<std::string> Page::answers() const {
  std::vector<std::string> all;
  for (const Topic& topic : told())
    std::ranges::transform(topic.answer, std::back_inserter(all), &Phrase::text);
  return all;
}

}  // namespace hashrace::sim
