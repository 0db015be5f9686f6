#pragma once

#include "sim/input/date_column.hpp"
#include "sim/input/keyed_table.hpp"

namespace hashrace::sim {

/// How rows with the same name become one miner.
enum class Combine { sum, count };

inline constexpr std::string_view combinings[]{"sum", "count"};

struct MinerTableOptions {
  TableOptions table{.section = "miners"};
  std::optional<std::string> delay_unit;
  std::optional<bool> skip_totals;
  std::optional<Combine> combine;
  DateOptions dates;

  auto operator<=>(const MinerTableOptions&) const = default;
};

struct MinerTableRequest {
  /// Those that a miner may have. The first is `name`, and one is `hash_power`.
  std::span<const ColumnKey> keys;
  std::span<const Entry> columns;  ///< the user's `columns`: key to header (a scalar)
  bool wants_hash_power = true;    ///< false with a market
  MinerTableOptions options;
};

/// Whether a name stands for the miners that a table does not list, as "Others (12 pools)" does.
bool is_unknown(std::string_view name);

/// Reads a table into the list of maps that the same miners would be in YAML, located at the
/// table's lines. Daily rows are summed, and a list of blocks is counted. Faults in rows may be
/// left in `diagnostics`; faults in the header throw.
NodePtr read_miner_table(const Text& text, const MinerTableRequest& request,
                         Diagnostics& diagnostics);

}  // namespace hashrace::sim
