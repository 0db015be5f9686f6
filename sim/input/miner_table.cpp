#include "sim/input/miner_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim {
namespace {

Dimension dimension_of(std::string_view key, const MinerTableRequest& request) {
  const auto known = std::ranges::find(request.keys, key, &ColumnKey::name);
  return known == request.keys.end() ? Dimension::text : known->dimension;
}

/// How well a header answers to `name`: 3 to the letter, 2 but for case and spacing, 1 but for a
/// unit as well, and 0 not at all.
int header_match(std::string_view header, std::string_view name, Dimension dimension) {
  if (header.empty()) return 0;
  if (header == trim(name)) return 3;
  const std::string wanted = fold(name);
  const std::string folded = fold(header);
  if (folded == wanted) return 2;
  if (wanted.empty() || folded.find(wanted) == std::string::npos) return 0;
  return read_heading(header, dimension).stem == wanted ? 1 : 0;
}

bool is_miner_header(std::string_view cell, const MinerTableRequest& request) {
  const auto answers = [&](std::string_view name, std::string_view key) {
    return header_match(cell, name, dimension_of(key, request)) > 0;
  };
  return std::any_of(request.keys.begin(), request.keys.end(),
                     [&](const ColumnKey& key) { return answers(key.name, key.name); }) ||
         std::any_of(request.columns.begin(), request.columns.end(),
                     [&](const Entry& entry) { return answers(entry.value->text, entry.key); });
}

bool is_summary_word(std::string_view cell) {
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return is_one_of(fold(cell), {"total", "totals", "subtotal", "grandtotal", "sum", "average",
                                "summe", "gesamt", "totale", "totaal", "Итого", "合计", "合計"});
}

class MinerTableReader {
 public:
  MinerTableReader(const Text& text, const MinerTableRequest& request, Diagnostics& diagnostics)
      : text_(text),
        request_(request),
        name_key_(request.keys.front().name),
        power_key_(
            std::ranges::find(request.keys, Dimension::hash_power, &ColumnKey::dimension)->name),
        diagnostics_(diagnostics),
        options_(request.options.table),
        table_(
            text, options_, top_rows(text, options_, false, diagnostics),
            [&](std::string_view cell) { return is_miner_header(cell, request); }, limits::miners,
            "miners", diagnostics),
        headers_(table_.header().cells.data(), table_.header().width()),
        header_at_(text.at(table_.header().line)) {}

  NodePtr read() {
    choose_columns();
    std::vector<std::size_t> numeric;
    for (const Column& column : columns_) {
      if (column.heading.dimension != Dimension::text) numeric.push_back(column.index);
    }
    const NumberStyle style = table_.number_style(numeric);
    Node list{.kind = Node::Kind::list, .where = header_at_};
    table_.for_each_row([&](const Row& row) {
      if (!is_named_total(row)) list.items.push_back(read_miner(row, style));
    });
    if (list.items.size() == table_.rows()) drop_unnamed_total(list.items);
    return std::make_shared<const Node>(std::move(list));
  }

 private:
  struct Column {
    std::string key;
    std::size_t index = 0;
    Heading heading;
    bool lacks_unit = false;  ///< which has been reported
  };

  const Column* column_of(std::string_view key) const {
    for (const Column& column : columns_) {
      if (column.key == key) return &column;
    }
    return nullptr;
  }

  bool is_used(std::size_t index) const {
    return std::any_of(columns_.begin(), columns_.end(),
                       [&](const Column& column) { return column.index == index; });
  }

  void column_error(const Location& where, const std::string& key, const std::string& message) {
    diagnostics_.error(where, key, message);
    columns_failed_ = true;
  }

  void choose_columns() {
    for (const Entry& entry : request_.columns) map_column(entry);
    const auto is_free = [&](std::size_t i) {
      return !is_used(i) && !options_.ignores(table_.column_name(i));
    };
    for (const ColumnKey& key : request_.keys) {
      if (column_of(key.name) != nullptr) continue;
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < headers_.size(); ++i) {
        if (is_free(i) && header_match(headers_[i], key.name, key.dimension) > 0)
          found.push_back(i);
      }
      use(std::string(key.name), found);
      if (!found.empty()) check_meaning(columns_.back(), key.multiplies);
    }
    std::vector<std::size_t> unused;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      diagnostics_.record_column(header_at_, table_.column_name(i), is_used(i));
      if (is_free(i) && !table_.sample(i).empty()) unused.push_back(i);
    }
    if (!columns_failed_) require_main_columns(unused);
    if (columns_failed_) diagnostics_.throw_if_errors();
    leave_unused(unused);
  }

  /// For a column that only its header gives to a key. Hash powers may be in any unit.
  void check_meaning(const Column& column, bool multiplies) const {
    const Heading& heading = column.heading;
    std::string doubt;
    if (multiplies && !request_.columns.empty())
      doubt = "this column would make each row that many miners, though `columns` leaves it out";
    if (!heading.note.empty() &&
        (heading.dimension == Dimension::number || heading.dimension == Dimension::fraction))
      doubt = quote(heading.note) + " is not a known unit, and would scale no number";
    if (doubt.empty()) return;
    options_.refuse(diagnostics_, header_at_, column.key,
                    fmt::format("{0}; to read it so, add `{1}: {2}` to miners.columns, and to "
                                "leave it out, set miners.ignore to [{2}]",
                                doubt, column.key, yaml_word(headers_[column.index])));
  }

  std::vector<std::string_view> key_names() const {
    std::vector<std::string_view> keys;
    for (const ColumnKey& key : request_.keys) keys.push_back(key.name);
    return keys;
  }

  void leave_unused(const std::vector<std::size_t>& unused) const {
    const std::vector<std::string_view> keys = key_names();
    const auto likely_key = [&](std::string_view header) {
      const bool is_delay = fold(header).starts_with("latency") || names_round_trips(header);
      return is_delay ? "delay" : nearest_name(header, keys).value_or("");
    };
    table_.leave_unused(
        unused,
        // Short keys, such as node, are one slip from ordinary words, such as note.
        [&](std::string_view header) { return likely_key(header).size() > 4; },
        [&](std::string_view header) {
          return likely_key(header).empty() ? "KEY" : likely_key(header);
        });
  }

  void map_column(const Entry& entry) {
    const std::string path = fmt::format("miners.columns.{}", entry.key);
    const std::vector<std::string_view> keys = key_names();
    if (std::ranges::find(keys, entry.key) == keys.end()) {
      column_error(entry.where, path,
                   fmt::format("this is not a key of a miner (the form is key: header); {}",
                               suggest(entry.key, keys)));
      return;
    }
    std::vector<std::size_t> found;
    int best = 1;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      const int match =
          header_match(table_.column_name(i), entry.value->text, dimension_of(entry.key, request_));
      if (match > best) found.clear();
      best = std::max(best, match);
      if (match == best) found.push_back(i);
    }
    if (found.empty()) {
      const std::vector<std::string_view> names(headers_.begin(), headers_.end());
      column_error(entry.where, path,
                   fmt::format("the table has no column {}; {}", quote(entry.value->text),
                               suggest(entry.value->text, names)));
    }
    use(entry.key, found);
  }

  void use(const std::string& key, const std::vector<std::size_t>& found) {
    if (found.empty()) return;
    if (found.size() > 1) {
      column_error(header_at_, key,
                   fmt::format("columns {} ({}) and {} ({}) both give this key; rename one, or "
                               "choose one with `columns`",
                               found[0] + 1, quote(headers_[found[0]]), found[1] + 1,
                               quote(headers_[found[1]])));
    }
    Heading heading = read_heading(headers_[found[0]], dimension_of(key, request_));
    if (heading.dimension == Dimension::duration && !heading.take_unit(request_.options.delay_unit))
      column_error(header_at_, key,
                   "this header has another unit than miners.delay_unit; remove that key");
    columns_.push_back({key, found[0], heading});
  }

  /// The unused column that most likely holds the names, or the hash powers, for a message.
  std::string likely_header(const std::vector<std::size_t>& unused, bool numeric) const {
    std::string likely = "HEADER";
    int best = 0;
    for (const std::size_t i : unused) {
      if (is_digit(char_at(table_.sample(i), 0)) != numeric) continue;
      const std::string name = fold(headers_[i]);
      int score = name.empty() ? 1 : 2;
      for (const char* hint : {"name", "pool", "miner", "hash", "power", "share", "block"}) {
        if (name.find(hint) != std::string::npos) score = 3;
      }
      if (score > best) likely = yaml_word(table_.column_name(i));
      best = std::max(best, score);
    }
    return likely;
  }

  void require_main_columns(const std::vector<std::size_t>& unused) {
    const bool no_name = column_of(name_key_) == nullptr;
    const bool no_power = request_.wants_hash_power && column_of(power_key_) == nullptr;
    if ((unused.empty() && !columns_.empty()) || !(no_name || no_power)) return;
    if (!table_.has_header() && std::any_of(headers_.begin(), headers_.end(), is_table_number)) {
      column_error(header_at_, "",
                   fmt::format("this row looks like data; add a header above it, such as {},{}",
                               name_key_, power_key_));
      return;
    }
    std::string line;
    const auto add = [&](std::string_view key, std::string_view header) {
      line += fmt::format("{}{}: {}", line.empty() ? "" : ", ", key, header);
    };
    for (const Entry& entry : request_.columns) add(entry.key, yaml_word(entry.value->text));
    if (no_name) add(name_key_, likely_header(unused, false));
    if (no_power) add(power_key_, likely_header(unused, true));

    column_error(
        header_at_, "miners.columns",
        fmt::format("no column gives {}; beside `file`, add a line such as "
                    "`columns: {{{}}}`; the unused columns are {}",
                    no_name ? name_key_ + (no_power ? " or " + power_key_ : "") : power_key_, line,
                    table_.list_columns(unused)));
  }

  /// Returns whether to leave out a row that looks like a total.
  bool skips_total(const Location& where, const std::string& sign) const {
    if (request_.options.skip_totals) return *request_.options.skip_totals;
    options_.refuse(
        diagnostics_, where, "",
        sign + "; set miners.skip_totals to true if it is a total, or to false if it is a miner");
    return !options_.format_1;
  }

  bool is_named_total(const Row& row) const {
    const Column* name = column_of(name_key_);
    const bool named = name != nullptr && !row.cells[name->index].empty();
    const std::span<const std::string> cells =
        named ? std::span(row.cells).subspan(name->index, 1) : row.cells;
    const auto word = std::find_if(cells.begin(), cells.end(), is_summary_word);
    return word != cells.end() &&
           skips_total(text_.at(row.line), quote(*word) + " looks like a summary of other rows");
  }

  NodePtr read_miner(const Row& row, const NumberStyle& style) {
    Node miner{.kind = Node::Kind::map, .where = text_.at(row.line)};
    miner.entries.reserve(columns_.size());
    for (auto& [key, index, heading, lacks_unit] : columns_) {
      std::string value = row.cells[index];
      if (value.empty()) {
        // The default of 1 would be in no relation to the other rows.
        if (key == power_key_ && request_.wants_hash_power) {
          diagnostics_.error(miner.where, key, "this cell is empty; fill it in, or delete the row");
        }
        continue;
      }
      try {
        if (heading.dimension != Dimension::text) value = heading.with_unit(style.rewrite(value));
        if (const std::string why = heading.why_unit_is_needed(value);
            !why.empty() && !std::exchange(lacks_unit, true)) {
          options_.refuse(diagnostics_, miner.where, key,
                          why + "; set miners.delay_unit to that of this column, such as ms or s");
        }
        miner.entries.push_back({key, miner.where, make_scalar(std::move(value), miner.where)});
      } catch (const BadValue& bad) {
        diagnostics_.error(miner.where, key, bad.what());
      }
    }
    return std::make_shared<const Node>(std::move(miner));
  }

  /// A total under any other name shows by its value.
  void drop_unnamed_total(std::vector<NodePtr>& miners) const {
    std::vector<double> powers;
    double sum = 0;
    for (const NodePtr& miner : miners) {
      const Entry* power = miner->find(power_key_);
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
    const Entry* name = (*row)->find(name_key_);
    const std::string words = name == nullptr ? "" : lower(name->value->text) + ' ';
    const bool says_all = words.starts_with("all ") || words.find("total") != std::string::npos;
    if (!says_all && (is_near(sum, 100) || is_near(sum, 1))) return;
    if (skips_total((*row)->where, "this row's hash power is the sum of the others"))
      miners.erase(row);
  }

  const Text& text_;
  const MinerTableRequest& request_;
  std::string name_key_;
  std::string power_key_;
  Diagnostics& diagnostics_;
  const TableOptions& options_;
  Table table_;
  std::span<const std::string> headers_;
  Location header_at_;
  std::vector<Column> columns_;
  bool columns_failed_ = false;
};

}  // namespace

NodePtr read_miner_table(const Text& text, const MinerTableRequest& request,
                         Diagnostics& diagnostics) {
  return MinerTableReader(text, request, diagnostics).read();
}

}  // namespace hashrace::sim
