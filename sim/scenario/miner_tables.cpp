#include "sim/scenario/miner_tables.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"
#include "sim/scenario/read_moving_power.hpp"
#include "sim/scenario/reader.hpp"
#include "sim/scenario/table_keys.hpp"

namespace hashrace::sim {
namespace {

/// So many equal miners find a thousandth of each other's blocks, and more would only cost time.
constexpr double most_default_parts = 1000;

struct TableEntry {
  MinerTableOptions options;
  std::optional<std::uint32_t> split_unknown;
};

Dimension column_dimension(Quantity quantity) {
  if (quantity == Quantity::fraction) return Dimension::fraction;
  if (quantity == Quantity::seconds) return Dimension::duration;
  if (quantity == Quantity::bandwidth) return Dimension::bandwidth;
  if (quantity == Quantity::hash_power) return Dimension::hash_power;
  return quantity >= Quantity::count ? Dimension::number : Dimension::text;
}

const KeyTable<TableEntry>& own_keys() {
  using S = TableEntry;
  using Row = KeyRow<S>;
  constexpr auto options_of = [](auto& s) -> auto& { return s.options.table; };
  constexpr auto dates_of = [](auto& s) -> auto& { return s.options.dates; };
  static const KeyTable<S> table(
      "miner_table", "Miners from a table. A miner's keys fill its empty cells.",
      {Row(Key{{"file", any_text, "CSV, TSV or a JSON list of records."}})
           .required("name a CSV file, or list the miners as '- {name: a}'"),
       Row(Key{{"name", any_text, "Of the table, for paths such as miners.NAME.file."}}),
       Row({{"columns", any_text, "Maps a miner's keys, and date, to the table's headers."},
            nullptr,
            nullptr,
            /*by_name=*/true}),
       Row(Key{{"total",
                any_power,
                "Scales the rows to this sum, or with rest to what the other miners leave.",
                {"Hash power of the table", "total", power_label.unit}}}),
       Row("split_unknown", &S::split_unknown, {Quantity::count, 1, limits::miners},
           "The split of a row such as Unknown or Others; by default, into miners no larger than "
           "the smallest named one.",
           {"Miners in the unknown row", "split"}),
       Row(
           "combine", [](auto& s) -> auto& { return s.options.combine; }, one_of(combinings),
           "Makes one miner of the rows that have one name; by default only for daily rows and "
           "lists of blocks."),
       from_row<S>(dates_of), to_row<S>(dates_of), date_format_row<S>(dates_of),
       records_row<S>(options_of), ignore_row<S>(options_of),
       unit_row<S>(
           "delay_unit", [](auto& s) -> auto& { return s.options.delay_unit; }, parse_duration,
           "Of the table's delays that have none, such as ms."),
       Row(
           "skip_totals", [](auto& s) -> auto& { return s.options.skip_totals; }, {Quantity::flag},
           "Whether rows that look like totals are left out, or are miners."),
       decimal_comma_row<S>(options_of), comments_row<S>(options_of)});
  return table;
}

/// The rows of one table, as the entry's keys change them.
class TableRows {
 public:
  TableRows(const Section& entry, const Node& rows) : entry_(entry) {
    rows_.reserve(rows.items.size());
    for (const NodePtr& row : rows.items) rows_.push_back(*row);
  }

  void fill_empty_cells(const Node& entry) {
    for (const Entry& given : entry.entries) {
      if (own_keys().find(given.key) != nullptr || miner_keys().find(given.key) == nullptr)
        continue;
      check_once(entry_.declared(given.key));
      bool fills = false;
      for (Node& row : rows_) {
        if (row.find(given.key) != nullptr) continue;
        row.entries.push_back(given);
        fills = true;
      }
      if (fills) continue;
      if (given.key == "hash_power") {
        entry_.refuse(given.key,
                      "only fills empty cells, and the table has none; to say what its rows add up "
                      "to, write total in place of hash_power");
      } else {
        entry_.diagnostics().note(given.where, entry_.path_of(given.key),
                                  "has no effect, since every row of the table has its own; list "
                                  "that column under ignore to replace it");
      }
    }
  }

  /// Returns whether it split a row.
  bool split_unknown(std::optional<std::uint32_t> given) {
    double smallest = models::unlimited;
    for (const Node& row : rows_) {
      if (const double power = power_of(row); power > 0 && !is_unknown(name_of(row)))
        smallest = std::min(smallest, power / number_in(row, "split"));
    }
    bool any = false;
    for (Node& row : rows_) {
      if (!is_splittable(row)) continue;
      const double needed = std::ceil(power_of(row) / smallest * (1 - 1e-9));
      const double parts = given ? *given : std::min(needed, most_default_parts);
      if (!given && !(parts > 1)) continue;
      set(row, "split", fmt::format("{}", parts));
      any = true;
    }
    return any;
  }

  double share_of(const Node& row) const {
    double all = 0;
    for (const Node& each : rows_) all += power_of(each) * number_in(each, "count");
    return power_of(row) / all;
  }

  const Node* first_unknown() const {
    const auto found = std::ranges::find_if(rows_, is_splittable);
    return found == rows_.end() ? nullptr : &*found;
  }

  void scale_to_total() {
    const bool to_rest = lower(entry_.find("total")->text) == rest_word;
    const auto total = to_rest ? HashPower{1} : entry_.parsed("total", parse_hash_power);
    const std::optional<double> sum = sum_of_powers();
    if (!total || !sum) return;
    if (total->value <= 0 || total->value > any_power.high)
      return entry_.refuse("total", "out of range; it must be above 0, and at most 1e100");
    for (Node& row : rows_) {
      const double power = power_of(row);
      if (to_rest) set(row, "rest_weight", fmt::format("{}", power));
      set(row, "hash_power",
          to_rest ? std::string(rest_word)
                  : hash_power_text({power / *sum * total->value, total->unit}));
    }
  }

  void append_to(Node& list) {
    for (Node& row : rows_) list.items.push_back(std::make_shared<const Node>(std::move(row)));
  }

 private:
  /// Or else every row would repeat the error.
  void check_once(const Key& key) const {
    const bool is_plain = key.domain.quantity >= Quantity::count && key.domain.choices.empty() &&
                          key.name != "hash_power" && key.name != "timestamps";
    if (!is_plain || !entry_.has(key.name) || entry_.find(key.name)->kind != Node::Kind::scalar)
      return;
    if (entry_.value(key).index() == 0) entry_.diagnostics().throw_if_errors();
  }

  static std::string_view name_of(const Node& row) {
    const Entry* name = row.find("name");
    return name != nullptr ? std::string_view(name->value->text) : "";
  }

  static bool is_splittable(const Node& row) {
    return is_unknown(name_of(row)) && row.find("count") == nullptr && row.find("split") == nullptr;
  }

  /// These two pass over a bad value, which is reported when the row is read as a miner.
  static double number_in(const Node& row, std::string_view key) try {
    const Entry* cell = row.find(key);
    return cell != nullptr ? std::max(1.0, parse_number(cell->value->text)) : 1;
  } catch (const BadValue&) {
    return 1;
  }

  static double power_of(const Node& row) try {
    const Entry* cell = row.find("hash_power");
    return cell != nullptr ? parse_hash_power(cell->value->text).value : 1;
  } catch (const BadValue&) {
    return 0;
  }

  static void set(Node& row, const std::string& key, std::string text) {
    std::erase_if(row.entries, [&](const Entry& each) { return each.key == key; });
    row.entries.push_back({key, row.where, make_scalar(std::move(text), row.where)});
  }

  /// Nothing after an error.
  std::optional<double> sum_of_powers() const {
    double sum = 0;
    std::optional<HashPower::Unit> unit;
    for (const Node& row : rows_) {
      try {
        const Entry* cell = row.find("hash_power");
        const HashPower power =
            cell != nullptr ? parse_hash_power(cell->value->text) : HashPower{1};
        check_row_power(power, unit);
        sum += power.value * number_in(row, "count");
      } catch (const BadValue& bad) {
        entry_.diagnostics().fail(row.where, "hash_power", bad.what());
      }
    }
    if (sum > 0 && std::isfinite(sum)) return sum;
    entry_.refuse("total", fmt::format("cannot scale rows that add up to {}; change them", sum));
    return std::nullopt;
  }

  const Section& entry_;
  std::vector<Node> rows_;
};

class Lister {
 public:
  Lister(bool wants_hash_power, UnknownRows unknown, Findings& findings)
      : wants_hash_power_(wants_hash_power), unknown_(unknown), findings_(findings) {}

  ListedMiners list(const Entry& miners) {
    const Node& written = *miners.value;
    Node all{.kind = Node::Kind::list, .where = written.where};
    if (written.kind == Node::Kind::map) add_table(written, "miners", miners.where, all);
    for (std::size_t i = 0; i < written.items.size(); ++i) {
      const Node& item = *written.items[i];
      if (item.find("file") == nullptr) {
        all.items.push_back(written.items[i]);
        continue;
      }
      listed_.first_row = listed_.first_row.value_or(i);
      findings_.table_among_others = written.items.size() > 1;
      const std::string label = item.find("name") ? miner_name(item, i) : std::to_string(i);
      add_table(item, "miners." + label, item.where, all);
    }
    listed_.list = all.items.empty() ? miners.value : std::make_shared<const Node>(std::move(all));
    return listed_;
  }

 private:
  void add_table(const Node& node, const std::string& path, const Location& where, Node& all) {
    const Section entry(findings_, &node, path, miner_table_keys(), where);
    TableEntry settings;
    settings.options.table.section = path;
    own_keys().read(entry, settings, {});
    if (!entry.all_read()) entry.diagnostics().throw_if_errors();
    const NodePtr read = entry.files().miners(entry, settings.options,
                                              wants_hash_power_ && !entry.has("hash_power"));
    if (!read || read->items.empty()) entry.diagnostics().throw_if_errors();
    if (!read) return;
    findings_.tables[read->where.file] = path;
    TableRows rows(entry, *read);
    rows.fill_empty_cells(node);
    if (entry.applies_if(wants_hash_power_, "split_unknown", without_market))
      split_unknown(entry, settings.split_unknown, rows);
    if (entry.applies_if(wants_hash_power_, "total", without_market) && entry.has("total"))
      rows.scale_to_total();
    rows.append_to(all);
    if (all.items.size() > limits::miners)
      entry.diagnostics().fail(where, "miners", too_many(limits::miners, "miners"));
  }

  void split_unknown(const Section& entry, std::optional<std::uint32_t> given, TableRows& rows) {
    const Node* row = rows.first_unknown();
    if (!entry.applies_if(row != nullptr, "split_unknown",
                          "on a row such as Unknown or Others that has no count or split"))
      return;
    if (given || unknown_ == UnknownRows::split) {
      const bool by_default = rows.split_unknown(given) && !given;
      listed_.splits_by_default |= by_default;
      constexpr double large = 0.25;
      if (!by_default || !(rows.share_of(*row) >= large)) return;
      entry.diagnostics().note(
          entry.where(), entry.path_of("split_unknown"),
          fmt::format("its unknown row has {:.0f}% of the table's hash power, so the result "
                      "depends much on "
                      "the guess that it is many small miners; set this key to 1 to see the other "
                      "extreme",
                      100 * rows.share_of(*row)));
    } else {
      entry.diagnostics().note(row->where, entry.path_of("split_unknown"),
                               "this row races as one miner, as it did in the release that stored "
                               "the scenario; set this key to split it");
    }
  }

  bool wants_hash_power_;
  UnknownRows unknown_;
  Findings& findings_;
  ListedMiners listed_;
};

}  // namespace

const KeySet& miner_table_keys() {
  static const KeySet all = [] {
    KeySet keys{own_keys().name, own_keys().help, own_keys().keys};
    for (const Key& key : miner_keys().keys) {
      if (keys.find(key.name) == nullptr) keys.keys.push_back(key);
    }
    return keys;
  }();
  return all;
}

const KeySet& miner_column_keys() {
  static const KeySet all = [] {
    KeySet keys{miner_keys().name, {}, miner_keys().keys};
    keys.keys.push_back({{"date", any_text}});
    return keys;
  }();
  return all;
}

std::vector<ColumnKey> columns_of(const KeySet& keys) {
  std::vector<ColumnKey> columns;
  for (const Key& key : keys.keys) {
    if (key.domain.quantity == Quantity::none) continue;
    columns.push_back({key.name, column_dimension(key.domain.quantity), key.name == "count"});
  }
  return columns;
}

ListedMiners list_miners(const Entry& miners, bool wants_hash_power, UnknownRows unknown,
                         Findings& findings) {
  return Lister(wants_hash_power, unknown, findings).list(miners);
}

}  // namespace hashrace::sim
