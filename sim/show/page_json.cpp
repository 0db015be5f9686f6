#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/show/number_format.hpp"
#include "sim/show/page.hpp"

namespace hashrace::sim {
namespace {

/// A page stays quick to open within these.
constexpr Room page_room{2000};
constexpr std::size_t most_views = 60;
constexpr std::size_t most_points_in_views = 4000;
constexpr std::size_t most_listed_miners = 10'000;

using View = std::pair<std::string, Selection>;

Json table_json(const ShownTable& table) {
  return {{"title", table.title},
          {"headings", table.headings},
          {"labels", table.labels},
          {"rows", table.rows},
          {"remark", table.remark}};
}

std::string view_label(const Selection& part, bool names_axis) {
  std::vector<std::string> words = part.held;

  if (names_axis)
    words.insert(words.begin(), "by " + uncapitalised(part.shown->axes[*part.across].name));
  return words.empty() ? "All" : capitalised(fmt::format("{}", fmt::join(words, " · ")));
}

std::vector<View> views_across(const Shown& shown) {
  Selection all(shown);
  std::vector<std::size_t> axes = all.varied();
  std::ranges::stable_partition(axes, [&](std::size_t axis) { return axis == all.usual_across(); });
  std::vector<View> views;
  for (const std::size_t axis : axes) {
    all.across = axis;
    for (Selection& part : all.split_into(most_curves))
      views.emplace_back(view_label(part, axes.size() > 1), std::move(part));
  }
  return views;
}

std::vector<View> views_of(const Shown& shown, Span span) {
  const Selection all(shown);
  if (!shown.is_sweep()) return {{"", all}};
  if (span == Span::across) return views_across(shown);
  std::vector<View> views;
  if (span == Span::per_point) {
    for (const Selection& part : all.split_into(most_curves))
      views.emplace_back(view_label(part, false), part);
  }
  for (const std::size_t point : evenly(shown.size(), most_views)) {
    Selection one = all;
    one.points = {point};
    one.held = {all.label(point)};
    views.emplace_back(one.held.front(), one);
  }
  return views;
}

/// The drawings that take in a sweep in one way share their views.
Json gallery_json(const Shown& shown, std::span<const Drawing* const> drawings,
                  std::size_t fewest_marks) {
  Json views = Json::array();
  std::size_t points = 0;
  for (const auto& [label, selection] : views_of(shown, drawings.front()->span)) {
    if (views.size() == most_views || points > most_points_in_views) break;
    Json figures = Json::array();
    for (const Drawing* drawing : drawings) {
      Selection part = selection;
      if (drawing->picture) {
        if (Json picture = drawing->picture(part); !picture.is_null())
          figures.push_back(std::move(picture));
      } else if (Chart chart = drawing->chart(part); chart.mark_count() >= fewest_marks) {
        figures.push_back(chart_json(std::move(chart), part));
      }
    }
    if (figures.empty()) continue;
    points += selection.points.size();
    views.push_back({{"label", label}, {"figures", std::move(figures)}});
  }
  return views;
}

Json galleries_json(const Shown& shown, const Topic& topic) {
  std::vector<std::vector<const Drawing*>> kinds;
  for (const Drawing& drawing : topic.drawings) {
    const auto kind = std::ranges::find_if(kinds, [&](const auto& each) {
      return !shown.is_sweep() || each.front()->span == drawing.span;
    });
    (kind == kinds.end() ? kinds.emplace_back() : *kind).push_back(&drawing);
  }
  // A table says more than a lone mark does.
  const std::size_t fewest_marks = topic.rank == Rank::shown ? 1 : 2;
  Json galleries = Json::array();
  for (const auto& drawings : kinds) {
    if (Json views = gallery_json(shown, drawings, fewest_marks); !views.empty())
      galleries.push_back(std::move(views));
  }
  return galleries;
}

/// What tells the miners of a single result apart.
ShownTable roster_table(const Shown& shown) {
  const PointResult& point = shown[0];
  ShownTable table{"Each miner", {{"miner", "transactions", "delay τ, s", "hash share, %"}}};
  if (shown.has_lags()) table.headings[0].emplace_back("lag, s");
  if (point.network) table.headings[0].insert(table.headings[0].end(), {"node", "region"});
  if (point.run) table.headings[0].insert(table.headings[0].end(), {"found", "accepted"});
  for (const std::size_t id : leading_miners(point, most_listed_miners)) {
    const MinerResult& miner = point.miners[id];
    Cells& row = table.rows.emplace_back(Cells{miner.name, whole(miner.transactions),
                                               brief_figure(miner.delay, 4),
                                               brief_figure(100 * miner.hash_share, 4)});
    if (shown.has_lags()) row.push_back(brief_figure(miner.lag, 4));
    if (point.network) row.insert(row.end(), {point.place(id).node, point.place(id).region});
    if (point.run) row.insert(row.end(), {whole(miner.found), whole(miner.won)});
  }
  if (table.rows.size() < point.miners.size()) {
    table.remark = fmt::format("These are the {} largest of {}; miners.csv has them all.",
                               whole(table.rows.size()), counted(point.miners.size(), "miner"));
  }
  return table;
}

Json texts_json(std::span<const Phrase> paragraphs) {
  Json texts = Json::array();
  for (const Phrase& each : paragraphs) texts.push_back(each.text);
  return texts;
}

Json topic_json(const Shown& shown, const Topic& topic, bool told, bool first, bool with_charts) {
  Json leading = Json::array();
  Json tables = Json::array();
  for (std::size_t i = 0; i < topic.tables.size(); ++i) {
    const ShownTable full = topic.tables[i](page_room);
    if (full.rows.empty()) continue;
    const bool leads = first && i < topic.leading_tables;
    if (leads) leading.push_back(table_json(topic.tables[i](brief_room)));
    if (!leads || leading.back() != table_json(full)) tables.push_back(table_json(full));
  }
  if (topic.id == "mining" && !shown.is_sweep()) tables.push_back(table_json(roster_table(shown)));
  return {{"id", topic.id},
          {"title", topic.title},
          {"told", told},
          {"verdict", topic.verdict},
          {"answer", texts_json(topic.answer)},
          {"more", texts_json(topic.more)},
          {"leadingTables", std::move(leading)},
          {"tables", std::move(tables)},
          {"galleries", with_charts ? galleries_json(shown, topic) : Json::array()}};
}

/// A sweep's topics as they are for each of its leading miners; null where nothing changes.
Json miners_json(const Page& page, const Json& topics) {
  Shown shown = page.shown();
  const PointResult& last = shown.result.points.back();
  Json miners = Json::array();
  if (!shown.is_sweep() || last.miners.size() < 2) return miners;
  shown.only_followed = true;
  for (const std::size_t id :
       leading_miners(last, std::clamp<std::size_t>(most_points_in_views / shown.size(), 2, 16))) {
    shown.followed = last.miners[id].name;
    const Page own(shown, page.tested());
    Json changed = Json::array();
    for (const Json& usual : topics) {
      const Topic& topic =
          *std::ranges::find(own.topics(), usual.at("id").get<std::string>(), &Topic::id);
      const Json json = topic_json(shown, topic, usual.at("told"), changed.empty(), true);
      changed.push_back(json != usual ? json : Json());
    }
    miners.push_back({{"name", shown.followed}, {"topics", std::move(changed)}});
  }
  return miners;
}

}  // namespace

Json page_json(const Page& page, bool with_charts) {
  Json topics = Json::array();
  for (const Topic& topic : page.topics()) {
    const bool told = &topic < page.told().data() + page.told().size();
    Json json = topic_json(page.shown(), topic, told, topics.empty(), with_charts);
    if (told || !json["tables"].empty() || !json["galleries"].empty())
      topics.push_back(std::move(json));
  }
  Json miners = with_charts ? miners_json(page, topics) : Json::array();
  return {{"title", page.title()},
          {"setting", page.setting()},
          {"topics", std::move(topics)},
          {"miners", std::move(miners)}};
}

}  // namespace hashrace::sim
