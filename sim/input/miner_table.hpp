#pragma once

#include <span>
#include <string_view>

#include "sim/input/heading.hpp"
#include "sim/input/table_options.hpp"
#include "sim/input/text.hpp"
#include "sim/input/tree.hpp"

namespace hashrace::sim {

struct ColumnKey {
  std::string_view name;
  Dimension dimension = Dimension::text;
  bool multiplies = false;  ///< whether it says how many miners a row stands for
};

struct MinerTableOptions {
  TableOptions table{.section = "miners"};
  std::optional<std::string> delay_unit;
  std::optional<bool> skip_totals;

  auto operator<=>(const MinerTableOptions&) const = default;
};

struct MinerTableRequest {
  /// Those that a miner may have. The first is its name, and one is measured as a hash power.
  std::span<const ColumnKey> keys;
  std::span<const Entry> columns;  ///< the user's `columns`: key to header (a scalar)
  bool wants_hash_power = true;    ///< false with a market
  MinerTableOptions options;
};

/// Reads CSV or TSV into the list of maps that the same miners would be in YAML, located at the
/// table's lines. Empty cells are left out, and numbers have a decimal point and their header's
/// unit. Faults in rows are left in `diagnostics`; faults in the header throw.
NodePtr read_miner_table(const Text& text, const MinerTableRequest& request,
                         Diagnostics& diagnostics);

}  // namespace hashrace::sim
