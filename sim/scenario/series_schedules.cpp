#include "sim/scenario/series_schedules.hpp"

#include <fmt/format.h>

#include "sim/scenario/reader.hpp"
#include "sim/scenario/table_keys.hpp"

namespace hashrace::sim {
namespace {

const KeyTable<SeriesOptions>& option_keys() {
  using S = SeriesOptions;
  using Row = KeyRow<S>;
  constexpr auto options_of = [](auto& s) -> auto& { return s.table; };
  constexpr auto dates_of = [](auto& s) -> auto& { return s.dates; };
  static const KeyTable<S> table(
      "series", "A schedule from a table of dates or times, and hash powers.",
      {Row(Key{{"file", any_text, "CSV, TSV or a JSON list of records."}})
           .required("name a CSV file, or list the changes as '- {at: 30d, hash_power: 10}'"),
       Row({{"columns", any_text, "Maps at, hash_power and a change's other keys to headers."},
            nullptr,
            nullptr,
            /*by_name=*/true}),
       from_row<S>(dates_of), to_row<S>(dates_of), date_format_row<S>(dates_of),
       unit_row<S>("time_unit", &S::time_unit, parse_duration,
                   "Of the table's times that have none, such as d."),
       unit_row<S>(
           "hash_power_unit", &S::hash_power_unit,
           [](std::string_view text) { return parse_hash_power(text).value; },
           "Of the table's hash powers that have none, such as TH/s."),
       records_row<S>(options_of), ignore_row<S>(options_of), decimal_comma_row<S>(options_of),
       comments_row<S>(options_of)});
  return table;
}

bool names_series(const Entry& entry) {
  return entry.key == "schedule" && entry.value->kind == Node::Kind::map;
}

bool holds_series(const Node& node) { return std::ranges::any_of(node.entries, names_series); }

/// `origin` is the series' own time at which the race starts.
NodePtr with_changes(Node miner, const std::string& path, const PowerSeries& series, double origin,
                     Diagnostics& diagnostics) {
  const auto schedule = std::ranges::find_if(miner.entries, names_series);
  Node list{.kind = Node::Kind::list, .where = schedule->value->where};
  for (const auto& [time, keys] : series.changes) {
    Node change = keys;
    change.entries.push_back(
        {"at", keys.where, make_scalar(fmt::to_string(time - origin), keys.where)});
    list.items.push_back(std::make_shared<const Node>(std::move(change)));
  }
  schedule->value = std::make_shared<const Node>(std::move(list));
  const auto first = std::ranges::find_if(
      series.changes, [](const auto& change) { return change.keys.find("hash_power") != nullptr; });
  if (miner.find("hash_power") == nullptr && first != series.changes.end()) {
    if (first->time > origin) {
      diagnostics.error(miner.where, path + ".hash_power",
                        fmt::format("missing, and the series has its first one {} into the race; "
                                    "give the one until then, which may be 0",
                                    duration_text(first->time - origin)));
    }
    miner.entries.push_back(*first->keys.find("hash_power"));
  }
  return std::make_shared<const Node>(std::move(miner));
}

}  // namespace

const KeySet& series_keys() { return option_keys(); }

ScheduledMiners with_series_read(const NodePtr& miners, Findings& findings) {
  const auto path_of = [&](std::size_t i) { return "miners." + miner_name(*miners->items[i], i); };
  std::map<std::size_t, std::shared_ptr<const PowerSeries>> all;  // by the miner
  double first_date = models::unlimited;
  for (std::size_t i = 0; i < miners->items.size(); ++i) {
    if (!holds_series(*miners->items[i])) continue;
    const Entry& entry = *miners->items[i]->find("schedule");
    SeriesOptions options{{.section = path_of(i) + ".schedule"}};
    const Section section(findings, entry.value.get(), options.table.section, series_keys(),
                          entry.where);
    option_keys().read(section, options, {});
    findings.diagnostics.throw_if_errors();
    const auto series = all[i] = section.files().series(section, options);
    findings.diagnostics.throw_if_errors();
    findings.tables[series->changes.front().keys.where.file] = options.table.section;
    if (series->has_dates) first_date = std::min(first_date, series->changes.front().time);
  }
  if (all.empty()) return {miners};
  findings.has_series = true;
  Node list = *miners;
  double end = 0;
  for (const auto& [i, series] : all) {
    const double origin = series->has_dates ? first_date : 0;
    list.items[i] = with_changes(*list.items[i], path_of(i), *series, origin, findings.diagnostics);
    end = std::max(end, series->end - origin);
  }
  return {std::make_shared<const Node>(std::move(list)), end};
}

bool changes_series(const Axis& axis) {
  constexpr std::string_view step = ".schedule.";
  const std::string_view path = axis.path;
  if (!is_within(path, "miners")) return false;
  if (const std::size_t at = path.rfind(step); at != std::string_view::npos)
    return key_at(path.substr(at + step.size()), series_keys()) != nullptr;
  return std::ranges::any_of(axis.values, [&](const NodePtr& value) {
    return holds_series(*value) || (path.ends_with(".schedule") && value->kind == Node::Kind::map);
  });
}

}  // namespace hashrace::sim
