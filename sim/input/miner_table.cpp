#include "sim/input/miner_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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
                     [&](const ColumnKey& key) {
                       return !key.needs_mapping && answers(key.name, key.name);
                     }) ||
         std::any_of(request.columns.begin(), request.columns.end(),
                     [&](const Entry& entry) { return answers(entry.value->text, entry.key); });
}

bool is_summary_word(std::string_view cell) {
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return is_one_of(fold(cell), {"total", "totals", "subtotal", "grandtotal", "sum", "average",
                                "summe", "gesamt", "totale", "totaal", "Итого", "合计", "合計"});
}

/// A header as a YAML value.
std::string yaml_word(std::string_view header) {
  const bool plain = std::all_of(header.begin(), header.end(), [](char c) {
    return is_letter(c) || is_digit(c) || c == '_' || c == ' ';
  });
  if (plain) return std::string(header);
  std::string text = "\"";
  for (const char c : header) text.append(c == '"' || c == '\\' ? 1 : 0, '\\').append(1, c);
  return text + '"';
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
        is_known_([&](std::string_view cell) { return is_miner_header(cell, request); }),
        table_(text,
               best_fit(text, split_rows(text, is_known_, false, diagnostics), is_known_, false),
               is_known_, limits::miners, "miners", diagnostics),
        headers_(table_.header().cells.data(), table_.header().width()),
        header_at_(text.at(table_.header().line)) {}

  NodePtr read() {
    choose_columns();
    std::vector<std::size_t> numeric;
    for (const Column& column : columns_) {
      if (column.heading.dimension != Dimension::text) numeric.push_back(column.index);
    }
    NumberStyle style = table_.number_style(numeric);
    Node list{.kind = Node::Kind::list, .where = header_at_};
    table_.for_each_row([&](const Row& row) {
      if (!refuse_summary(row)) list.items.push_back(read_miner(row, style));
    });
    warn_of_unnamed_total(list.items);
    return std::make_shared<const Node>(std::move(list));
  }

 private:
  struct Column {
    std::string key;
    std::size_t index = 0;
    Heading heading;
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

  bool some_row_has(std::string_view key, std::string_view word) const {
    const Column* column = column_of(key);
    bool found = false;
    if (column != nullptr)
      table_.for_each_row(
          [&](const Row& row) { found |= lower(row.cells[column->index]) == word; });
    return found;
  }

  void column_error(const Location& where, const std::string& key, const std::string& message) {
    diagnostics_.error(where, key, message);
    columns_failed_ = true;
  }

  void choose_columns() {
    for (const Entry& entry : request_.columns) map_column(entry);
    for (const auto& [key, dimension, multiplies, needs_mapping, unless] : request_.keys) {
      if ((needs_mapping && !some_row_has(unless.first, unless.second)) ||
          column_of(key) != nullptr)
        continue;
      std::vector<std::size_t> found;
      for (std::size_t i = 0; i < headers_.size(); ++i) {
        if (!is_used(i) && header_match(headers_[i], key, dimension) > 0) found.push_back(i);
      }
      use(std::string(key), found);
      if (!multiplies || found.empty() || request_.columns.empty()) continue;
      diagnostics_.note(
          header_at_, std::string(key),
          fmt::format("this column makes each row that many miners, though `columns` leaves it "
                      "out; add `{}: {}` there if that is meant, or else rename the column",
                      key, yaml_word(headers_[found[0]])));
    }
    std::vector<std::size_t> unused;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      if (!is_used(i) && !table_.sample(i).empty()) unused.push_back(i);
    }
    if (!columns_failed_) require_main_columns(unused);
    if (columns_failed_) diagnostics_.throw_if_errors();
    table_.warn_unused(unused, "map one to a key with `columns` if it is needed");
  }

  void map_column(const Entry& entry) {
    const std::string path = fmt::format("miners.columns.{}", entry.key);
    std::vector<std::string_view> keys;
    for (const ColumnKey& key : request_.keys) keys.push_back(key.name);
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
          header_match(headers_[i], entry.value->text, dimension_of(entry.key, request_));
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
    const Heading heading = read_heading(headers_[found[0]], dimension_of(key, request_));
    if (!heading.note.empty() && heading.dimension != Dimension::text &&
        heading.dimension != Dimension::duration) {
      diagnostics_.note(header_at_, key,
                        quote(heading.note) + " is not a known unit, so it scales no number");
    }
    columns_.push_back({key, found[0], heading});
  }

  /// The unused column that most likely holds the names, or the hash powers, for a message.
  std::string likely_header(const std::vector<std::size_t>& unused, bool numeric) const {
    std::string likely = "HEADER";
    int best = 0;
    for (const std::size_t i : unused) {
      if (is_digit(char_at(table_.sample(i), 0)) != numeric || headers_[i].empty()) continue;
      const std::string name = fold(headers_[i]);
      int score = 1;
      for (const char* hint : {"name", "pool", "miner", "hash", "power", "share", "block"}) {
        if (name.find(hint) != std::string::npos) score = 2;
      }
      if (score > best) likely = yaml_word(headers_[i]);
      best = std::max(best, score);
    }
    return likely;
  }

  void require_main_columns(const std::vector<std::size_t>& unused) {
    const bool no_name = column_of(name_key_) == nullptr;
    const bool no_power = request_.wants_hash_power && column_of(power_key_) == nullptr;
    if (unused.empty() || !(no_name || no_power)) return;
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

  bool refuse_summary(const Row& row) {
    const Column* name = column_of(name_key_);
    const bool named = name != nullptr && !row.cells[name->index].empty();
    const std::span<const std::string> cells =
        named ? std::span(row.cells).subspan(name->index, 1) : row.cells;
    const auto word = std::find_if(cells.begin(), cells.end(), is_summary_word);
    if (word == cells.end()) return false;
    diagnostics_.error(text_.at(row.line), "",
                       quote(*word) +
                           " looks like a summary of other rows; delete the row, or "
                           "rename it if it is a miner");
    return true;
  }

  NodePtr read_miner(const Row& row, NumberStyle& style) {
    Node miner{.kind = Node::Kind::map, .where = text_.at(row.line)};
    miner.entries.reserve(columns_.size());
    for (const auto& [key, index, heading] : columns_) {
      std::string value = row.cells[index];
      if (value.empty()) {
        // The default of 1 would be in no relation to the other rows.
        if (key == power_key_ && request_.wants_hash_power) {
          diagnostics_.error(miner.where, key, "this cell is empty; fill it in, or delete the row");
        }
        continue;
      }
      try {
        if (heading.dimension != Dimension::text) {
          value = heading.with_unit(style.rewrite(value, miner.where, diagnostics_));
        }
        miner.entries.push_back({key, miner.where, make_scalar(std::move(value), miner.where)});
      } catch (const BadValue& bad) {
        diagnostics_.error(miner.where, key, bad.what());
      }
    }
    return std::make_shared<const Node>(std::move(miner));
  }

  /// A total under any other name shows by its value. So does a miner with half the hash power,
  /// which is why this is only a warning.
  void warn_of_unnamed_total(const std::vector<NodePtr>& miners) {
    if (miners.size() < 3) return;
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
    for (const std::size_t row : {std::size_t{0}, miners.size() - 1}) {
      if (powers[row] <= 0 || std::abs(2 * powers[row] - sum) > 0.005 * powers[row]) continue;
      diagnostics_.note(
          miners[row]->where, power_key_,
          "this row is the sum of the others, and is read as a miner; delete it if it is a total");
    }
  }

  const Text& text_;
  const MinerTableRequest& request_;
  std::string name_key_;
  std::string power_key_;
  Diagnostics& diagnostics_;
  KnownHeader is_known_;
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
