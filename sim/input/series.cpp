#include "sim/input/series.hpp"

#include <fmt/format.h>

#include "sim/input/characters.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view time_headers[]{"at",    "date",  "datetime", "timestamp", "time",
                                          "day",   "days",  "hour",     "hours",     "week",
                                          "weeks", "month", "year",     "years"};
constexpr std::string_view power_headers[]{"hashpower",       "hashrate",    "totalhashrate",
                                           "networkhashrate", "avghashrate", "power"};

std::vector<ColumnKey> with_claims(std::vector<ColumnKey> keys) {
  keys.front().claims = time_headers;
  std::ranges::find(keys, "hash_power", &ColumnKey::name)->claims = power_headers;
  return keys;
}

class SeriesReader {
 public:
  SeriesReader(const Text& text, std::vector<ColumnKey> keys, std::span<const Entry> columns,
               const SeriesOptions& options, Diagnostics& diagnostics)
      : keys_(with_claims(std::move(keys))),
        options_(options),
        section_(options.table.section),
        diagnostics_(diagnostics),
        table_(text, {keys_, columns, options.table, "change", "time_unit", options.time_unit},
               diagnostics) {}

  PowerSeries read() {
    choose_columns();
    PowerSeries series{.has_dates = dates_.has_value()};
    table_.table().for_each_row([&](const CsvRow& row) { add(row, series); });
    diagnostics_.throw_if_errors();
    if (series.changes.empty())
      diagnostics_.fail(table_.where(), "hash_power", "no row has one; fill in this column");
    if (blanks_ > 0) {
      diagnostics_.note(first_blank_, "hash_power",
                        fmt::format("is missing in {} row{}, where the one before it holds; the "
                                    "series starts at the first row that has one",
                                    with_commas(blanks_), blanks_ == 1 ? "" : "s"));
    }
    std::ranges::stable_sort(series.changes, {}, &PowerSeries::Change::time);
    series.end = series.changes.back().time + usual_step(series.changes);
    return series;
  }

 private:
  void choose_columns() {
    KeyedTable::Column* at = table_.claim("at");
    KeyedTable::Column* power = table_.claim("hash_power");
    std::vector<ColumnKey> missing;
    if (at == nullptr) missing.push_back(keys_.front());
    if (power == nullptr && table_.column_of("strategy") == nullptr)
      missing.push_back({"hash_power", Dimension::hash_power});
    if (at == nullptr || !missing.empty()) table_.ask_for_columns(missing, "");
    if (power != nullptr && !power->heading.take_unit(options_.hash_power_unit)) {
      diagnostics_.fail(table_.where(), "hash_power",
                        fmt::format("this header has another unit than {}.hash_power_unit; remove "
                                    "that key",
                                    section_));
    }
    if (holds_dates(*at)) {
      at->is_value = false;
      dates_.emplace(table_.table(), at->index, options_.dates, section_,
                     [](auto&) { return true; });
    } else if (options_.dates.has_range()) {
      diagnostics_.fail(table_.where(), section_ + (options_.dates.from ? ".from" : ".to"),
                        "chooses rows by their dates, and these have only times; remove it");
    } else if (Heading& heading = at->heading;
               heading.unit.empty() && is_unit_of_time(heading.stem)) {
      heading.unit = heading.stem;
    }
    table_.finish_columns();
  }

  static bool is_unit_of_time(std::string_view word) {
    return is_one_of(word, {"hour", "hours", "day", "days", "week", "weeks", "year", "years"});
  }

  /// Of plain numbers, only Unix times look like nothing else.
  bool holds_dates(const KeyedTable::Column& at) const {
    if (options_.dates.format || options_.time_unit) return options_.dates.format.has_value();
    const std::string& sample = table_.table().sample(at.index);
    if (at.heading.stem == "date") return true;
    if (all_digits(sample) && sample.size() <= 8)
      return at.heading.stem == "year" && may_be_date(sample);
    return may_be_date(sample) || !is_table_number(sample);
  }

  void add(const CsvRow& row, PowerSeries& series) try {
    if (dates_ && !dates_->is_chosen(dates_->of(row))) return;
    PowerSeries::Change change{.keys = table_.read_row(row)};
    std::vector<Entry>& cells = change.keys.entries;
    if (dates_) {
      change.time = dates_->of(row).start;
    } else if (const auto at = std::ranges::find(cells, "at", &Entry::key); at != cells.end()) {
      change.time = parse_duration(at->value->text);
      cells.erase(at);
    } else if (row.cells[table_.column_of("at")->index].empty()) {
      throw BadValue("this cell is empty; fill in the time, or delete the row");
    }
    std::erase_if(cells, [](const Entry& cell) {
      return cell.key == "hash_power" &&
             is_one_of(lower(cell.value->text), {"-", "na", "n/a", "#n/a", "nan", "null"});
    });
    if (!cells.empty()) return series.changes.push_back(std::move(change));
    if (blanks_++ == 0) first_blank_ = change.keys.where;
  } catch (const BadValue& bad) {
    diagnostics_.error(table_.table().where(row), "at", bad.what());
  }

  /// The median time between rows.
  double usual_step(std::span<const PowerSeries::Change> changes) const {
    constexpr double long_gap = 10;
    if (changes.size() == 1) return 0;
    std::vector<double> steps;
    for (std::size_t i = 1; i < changes.size(); ++i) {
      if (steps.emplace_back(changes[i].time - changes[i - 1].time) > 0) continue;
      diagnostics_.fail(changes[i].keys.where, "at",
                        fmt::format("this row has the same time as line {}; keep one of them",
                                    changes[i - 1].keys.where.line));
    }
    const auto longest = std::ranges::max_element(steps);
    const Location& before_gap = changes[longest - steps.begin()].keys.where;
    const double gap = *longest;
    const auto middle = steps.begin() + (std::ssize(steps) - 1) / 2;
    std::ranges::nth_element(steps, middle);
    if (gap >= long_gap * *middle) {
      diagnostics_.note(before_gap, "at",
                        fmt::format("this row holds for {}, where most hold for {}",
                                    duration_text(gap), duration_text(*middle)));
    }
    return *middle;
  }

  std::vector<ColumnKey> keys_;
  const SeriesOptions& options_;
  const std::string& section_;
  Diagnostics& diagnostics_;
  KeyedTable table_;
  std::optional<DateColumn> dates_;
  std::size_t blanks_ = 0;
  Location first_blank_;
};

}  // namespace

PowerSeries read_series(const Text& text, std::vector<ColumnKey> keys,
                        std::span<const Entry> columns, const SeriesOptions& options,
                        Diagnostics& diagnostics) {
  return SeriesReader(text, std::move(keys), columns, options, diagnostics).read();
}

}  // namespace hashrace::sim
