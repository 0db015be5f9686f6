// A table whose columns give keys of a scenario, so that a row is the map that YAML would have.
#pragma once

#include <deque>

#include "sim/input/heading.hpp"
#include "sim/input/table.hpp"
#include "sim/input/tree.hpp"

namespace hashrace::sim {

struct ColumnKey {
  std::string_view name;
  Dimension dimension = Dimension::text;
  bool multiplies = false;  ///< whether it says how many miners a row stands for
  /// Folded headers that may give it, for claim(). It has no column unless `columns` names one, or
  /// one is claimed.
  std::span<const std::string_view> claims;
};

struct KeyedRequest {
  std::span<const ColumnKey> keys;
  std::span<const Entry> columns;  ///< the user's `columns`: key to header (a scalar)
  const TableOptions& options;
  std::string_view thing;  ///< that has the keys, such as "miner"
  /// The key of the scenario that gives durations a unit, and its value.
  std::string_view unit_key;
  std::optional<std::string> duration_unit;
};

class KeyedTable {
 public:
  struct Column {
    std::string key;
    std::size_t index = 0;
    Heading heading;
    bool is_value = true;     ///< or read_row() leaves it out
    bool lacks_unit = false;  ///< which has been reported
  };

  /// Reads CSV, TSV or a JSON list of records. Throws InputError for faults in the header.
  KeyedTable(const Text& text, KeyedRequest request, Diagnostics& diagnostics);
  KeyedTable(const KeyedTable&) = delete;
  KeyedTable& operator=(const KeyedTable&) = delete;

  const Table& table() const { return table_; }
  Location where() const { return table_.where(table_.header()); }

  /// Null if no column gives the key.
  Column* column_of(std::string_view key);
  /// The unused column that has the first of these folded headers, with or without a unit.
  std::optional<std::size_t> spare(std::span<const std::string_view> headers,
                                   Dimension dimension = Dimension::text) const;
  /// The key's column, or else the spare one that its `claims` find, which it then takes.
  Column* claim(std::string_view key);
  Column& use(const std::string& key, std::size_t index);
  std::vector<std::size_t> unused() const;

  /// Fails, and advises `columns` with each of the keys at the header that most likely gives it.
  [[noreturn]] void ask_for_columns(std::span<const ColumnKey> missing, std::string_view or_else);
  /// Once all columns are chosen. Unused ones are refused if they may matter, unless they are
  /// `harmless`.
  void finish_columns(bool harmless = false);

  /// Empty cells are left out, and numbers have a decimal point and their header's unit.
  Node read_row(const CsvRow& row);

 private:
  bool is_header(std::string_view cell) const;
  bool is_free(std::size_t index) const;
  Dimension dimension_of(std::string_view key) const;
  std::vector<std::string_view> key_names() const;
  void map_column(const Entry& entry);
  void use_one_of(const std::string& key, const std::vector<std::size_t>& found);
  void check_meaning(const Column& column, bool multiplies) const;
  std::string likely_header(const ColumnKey& key) const;
  void column_error(const Location& where, const std::string& key, const std::string& message);

  KeyedRequest request_;
  const TableOptions& options_;
  Diagnostics& diagnostics_;
  std::optional<Text> from_json_;
  const Text& text_;
  Table table_;
  std::span<const std::string> headers_;
  std::deque<Column> columns_;
  std::optional<NumberStyle> style_;
  bool columns_failed_ = false;
};

}  // namespace hashrace::sim
