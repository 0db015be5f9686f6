#include "sim/input/miner_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/pool_sums.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view name_key = "name";
constexpr std::string_view power_key = "hash_power";
constexpr std::string_view date_key = "date";
constexpr std::string_view height_headers[]{"height",    "blockheight", "blocknumber",
                                            "blockhash", "block",       "hash"};

bool is_summary_word(std::string_view cell) {
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return is_one_of(fold(cell), {"total", "totals", "subtotal", "grandtotal", "sum", "average",
                                "summe", "gesamt", "totale", "totaal", "Итого", "合计", "合計"});
}

std::vector<ColumnKey> with_date(std::span<const ColumnKey> keys) {
  std::vector<ColumnKey> all(keys.begin(), keys.end());
  std::erase_if(all, [](const ColumnKey& key) { return key.name == date_key; });
  all.push_back({.name = date_key, .claims = date_headers});
  return all;
}

/// How often the rows agree in some of their cells.
struct Repeats {
  std::size_t rows = 0;
  std::size_t distinct = 0;
  std::size_t alone = 0;  ///< rows that agree with no other
  CsvRow first;           ///< that agrees with an earlier one
  std::size_t earlier_line = 0;

  bool any() const { return distinct < rows; }
};

class MinerTableReader {
 public:
  MinerTableReader(const Text& text, const MinerTableRequest& request, Diagnostics& diagnostics)
      : request_(request),
        options_(request.options.table),
        diagnostics_(diagnostics),
        keys_(with_date(request.keys)),
        keyed_(
            text,
            {keys_, request.columns, options_, "miner", "delay_unit", request.options.delay_unit},
            diagnostics),
        table_(keyed_.table()),
        name_(keyed_.column_of(name_key)),
        power_(keyed_.column_of(power_key)),
        combine_(request.options.combine) {}

  NodePtr read() {
    choose_columns();
    std::optional<DateColumn> range;
    if (request_.options.dates.has_range()) {
      range.emplace(
          table_, date_->index, request_.options.dates, options_.section,
          [&](const CsvRow& row) { return summary_word(row) == nullptr || keeps_totals(); });
    }
    Node list{.kind = Node::Kind::list, .where = keyed_.where()};
    PoolSums sums(options_.section, diagnostics_);
    std::unordered_set<std::string> dates;
    table_.for_each_row([&](const CsvRow& row) {
      if (is_named_total(row) || (range && !range->is_chosen(range->of(row)))) return;
      if (!combine_) return list.items.push_back(std::make_shared<const Node>(read_miner(row)));
      sums.add(read_part(row));
      if (date_ != nullptr) dates.insert(row.cells[date_->index]);
    });
    if (combine_) list.items = std::move(sums).miners(dates.size());
    if (!has_named_total_ && combine_ != Combine::count) drop_unnamed_total(list.items);
    if (list.items.empty() && !diagnostics_.has_errors())
      diagnostics_.fail(keyed_.where(), "", "this table has only totals; list the miners");
    return std::make_shared<const Node>(std::move(list));
  }

 private:
  using Column = KeyedTable::Column;

  std::string key(std::string_view name) const {
    return fmt::format("{}.{}", options_.section, name);
  }

  void choose_columns() {
    const Repeats names =
        name_ != nullptr && !options_.format_1 ? repeats_in({name_->index}) : Repeats();
    const bool has_range = request_.options.dates.has_range();
    date_ = names.any() || has_range ? keyed_.claim(date_key) : keyed_.column_of(date_key);
    if (date_ != nullptr) date_->is_value = false;
    if (!combine_ && names.any() && power_ == nullptr && request_.wants_hash_power &&
        lists_blocks())
      combine_ = Combine::count;
    require_columns(names.any(), has_range);
    if (!combine_ && names.any()) {
      check_daily(names);
      combine_ = Combine::sum;
    }
    if (combine_ == Combine::count && power_ != nullptr) {
      diagnostics_.fail(
          keyed_.where(), key("combine"),
          fmt::format("counts the rows, though the column {} gives hash powers; write "
                      "sum, or leave that column out",
                      quote(table_.column_name(power_->index))));
    }
    // The other columns of a list of blocks are about the blocks.
    keyed_.finish_columns(combine_ == Combine::count);
  }

  Repeats repeats_in(std::initializer_list<std::size_t> columns) const {
    Repeats found;
    std::unordered_map<std::string, std::pair<std::size_t, std::size_t>> seen;  // line and rows
    table_.for_each_row([&](const CsvRow& row) {
      if (row.cells[*columns.begin()].empty() || (summary_word(row) && !keeps_totals())) return;
      std::string cells;
      for (const std::size_t column : columns) cells.append(row.cells[column]).append(1, '\0');
      auto& [line, rows] =
          seen.try_emplace(std::move(cells), table_.where(row).line, 0).first->second;
      ++found.rows;
      if (++rows == 1) ++found.alone;
      if (rows == 2) --found.alone;
      if (rows == 2 && found.earlier_line == 0)
        std::tie(found.first, found.earlier_line) = std::tie(row, line);
    });
    found.distinct = seen.size();
    return found;
  }

  /// Each row has a height of its own; or else it has a date, and no figure that could be a count.
  bool lists_blocks() {
    const auto height = keyed_.spare(height_headers);
    if (!height) {
      return date_ != nullptr && std::ranges::none_of(keyed_.unused(), [&](std::size_t i) {
               return table_.has_figures(i) && !is_incidental(table_.header().cells[i]);
             });
    }
    if (const Repeats heights = repeats_in({*height}); heights.any()) {
      diagnostics_.fail(
          table_.where(heights.first), table_.column_name(*height),
          fmt::format("{} is also on line {}; list each block once, or set {} to count "
                      "to count every row",
                      quote(heights.first.cells[*height]), heights.earlier_line, key("combine")));
    }
    keyed_.use("height", *height).is_value = false;
    return true;
  }

  void require_columns(bool names_repeat, bool has_range) {
    const bool is_all_read = keyed_.unused().empty() && table_.has_header();
    const bool is_needed = combine_ || (names_repeat && request_.wants_hash_power);
    std::vector<ColumnKey> missing;
    if (name_ == nullptr && (combine_ || !is_all_read)) missing.push_back({name_key});
    const bool no_power = power_ == nullptr && combine_ != Combine::count &&
                          (is_needed || (request_.wants_hash_power && !is_all_read));
    // Once its pools are named, a list of blocks needs no more.
    if (no_power && (name_ != nullptr || !keyed_.spare(std::span(height_headers).first(4))))
      missing.push_back({power_key, Dimension::hash_power});
    if (has_range && date_ == nullptr) missing.push_back({date_key, Dimension::duration});
    if (missing.empty()) return;
    const bool may_count =
        no_power && name_ != nullptr && (names_repeat || keyed_.spare(height_headers));
    keyed_.ask_for_columns(missing,
                           may_count ? ", or `combine: count` if each row is a block" : "");
  }

  /// A name may come again only where most do, and once for each date.
  void check_daily(const Repeats& names) const {
    const bool is_daily = date_ != nullptr && power_ != nullptr && 2 * names.alone <= names.rows &&
                          repeats_in({date_->index}).any();
    const Repeats same = is_daily ? repeats_in({name_->index, date_->index}) : names;
    if (!same.any()) return;
    diagnostics_.fail(
        table_.where(same.first), std::string(name_key),
        fmt::format("the name {} is already taken by line {}{}; rename or delete one of them{}",
                    quote(same.first.cells[name_->index]), same.earlier_line,
                    is_daily ? ", for the same date" : "",
                    power_ == nullptr
                        ? ""
                        : fmt::format(", or set {} to sum to add up the rows of each name",
                                      key("combine"))));
  }

  bool keeps_totals() const { return request_.options.skip_totals == false; }

  /// Returns whether to leave out a row that looks like a total.
  bool skips_total(const Location& where, const std::string& sign) {
    if (request_.options.skip_totals) return *request_.options.skip_totals;
    if (!std::exchange(has_asked_, true) || options_.format_1) {
      options_.refuse(
          diagnostics_, where, "",
          fmt::format("{}; set {} to true if it is a total, or to false if it is a miner", sign,
                      key("skip_totals")));
    }
    return !options_.format_1;
  }

  /// The cell that calls the row a total; or null.
  const std::string* summary_word(const CsvRow& row) const {
    if (date_ != nullptr && is_summary_word(row.cells[date_->index]))
      return &row.cells[date_->index];
    const bool named = name_ != nullptr && !row.cells[name_->index].empty();
    const std::span<const std::string> cells =
        named ? std::span(row.cells).subspan(name_->index, 1) : row.cells;
    const auto word = std::find_if(cells.begin(), cells.end(), is_summary_word);
    return word != cells.end() ? &*word : nullptr;
  }

  bool is_named_total(const CsvRow& row) {
    const std::string* word = summary_word(row);
    const bool skips =
        word != nullptr &&
        skips_total(table_.where(row), quote(*word) + " looks like a summary of other rows");
    has_named_total_ |= skips;
    return skips;
  }

  void require_cell(const CsvRow& row, const Column* column) const {
    if (column == nullptr || !row.cells[column->index].empty()) return;
    diagnostics_.error(table_.where(row), column->key,
                       "this cell is empty; fill it in, or delete the row");
  }

  Node read_miner(const CsvRow& row) {
    // The default of 1 would be in no relation to the other rows.
    if (request_.wants_hash_power || combine_) require_cell(row, power_);
    // Nameless rows could be those of one pool on several dates.
    if (!combine_ && date_ != nullptr) require_cell(row, name_);
    return keyed_.read_row(row);
  }

  /// One of the rows that make a miner. A block with no pool is one that nobody has claimed.
  Node read_part(const CsvRow& row) {
    Node part = read_miner(row);
    if (combine_ == Combine::sum) {
      require_cell(row, name_);
      if (!request_.options.combine) require_cell(row, date_);
    }
    if (part.find(name_key) != nullptr) return part;
    diagnostics_.note(keyed_.where(), std::string(name_key), "rows with none count for Unknown");
    part.entries.push_back({std::string(name_key), part.where, make_scalar("Unknown", part.where)});
    return part;
  }

  /// A total under any other name shows by its value.
  void drop_unnamed_total(std::vector<NodePtr>& miners) {
    std::vector<double> powers;
    double sum = 0;
    for (const NodePtr& miner : miners) {
      const Entry* power = miner->find(power_key);
      if (power == nullptr) return;
      try {
        sum += powers.emplace_back(parse_hash_power(power->value->text).value);
      } catch (const BadValue&) {
        return;  // the scenario reader reports it
      }
    }
    if (std::ranges::count_if(powers, [](double power) { return power > 0; }) < 3) return;
    const auto is_near = [](double a, double b) { return std::abs(a - b) <= 0.01 * b; };
    const auto largest = std::ranges::max_element(powers);
    if (!is_near(sum - *largest, *largest)) return;
    const auto row = miners.begin() + (largest - powers.begin());
    // Where the rows are shares of a whole, one with half of it is a miner.
    const Entry* name = (*row)->find(name_key);
    const std::string words = name == nullptr ? "" : lower(name->value->text) + ' ';
    const bool says_all = words.starts_with("all ") || words.find("total") != std::string::npos;
    if (is_unknown(words)) return;
    if (!says_all && (is_near(sum, 100) || is_near(sum, 1))) return;
    if (skips_total((*row)->where, "this row's hash power is the sum of the others"))
      miners.erase(row);
  }

  const MinerTableRequest& request_;
  const TableOptions& options_;
  Diagnostics& diagnostics_;
  std::vector<ColumnKey> keys_;
  KeyedTable keyed_;
  const Table& table_;
  const Column* name_;  ///< these three may be null
  const Column* power_;
  Column* date_ = nullptr;
  std::optional<Combine> combine_;
  bool has_named_total_ = false;
  bool has_asked_ = false;  ///< about totals
};

}  // namespace

bool is_unknown(std::string_view name) {
  std::string stem = fold(name.substr(0, name.find_first_of("([", 1)));
  std::erase_if(stem, [](char c) { return is_ascii(c) && !is_letter(c) && c != '?'; });
  for (const std::string_view noun : {"pools", "pool", "miners", "miner"}) {
    if (stem.ends_with(noun)) stem.resize(stem.size() - noun.size());
  }
  if (stem.starts_with("all")) stem.erase(0, 3);
  for (const std::string_view first : {"unknown", "others", "other"}) {
    if (!stem.starts_with(first)) continue;
    stem.erase(0, first.size());
    if (stem.starts_with("and") || stem.starts_with("or")) stem.erase(0, stem[0] == 'a' ? 3 : 2);
    return is_one_of(stem, {"", "s", "unknown", "other", "others", "solo", "small"});
  }
  return is_one_of(stem, {"unidentified",  "unattributed",
                          "untagged",      "unlabeled",
                          "unlabelled",    "unrecognized",
                          "unrecognised",  "misc",
                          "miscellaneous", "rest",
                          "therest",       "remainder",
                          "remaining",     "?",
                          "unbekannt",     "andere",
                          "sonstige",      "inconnu",
                          "autres",        "desconocido",
                          "otros",         "Неизвестно",
                          "Другие",        "未知",
                          "其他",          "その他"});
}

NodePtr read_miner_table(const Text& text, const MinerTableRequest& request,
                         Diagnostics& diagnostics) {
  return MinerTableReader(text, request, diagnostics).read();
}

}  // namespace hashrace::sim
