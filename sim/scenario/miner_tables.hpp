// Entries of `miners` that name a table. Each is replaced by its rows before the miners are read.
#pragma once

#include "sim/scenario/files.hpp"

namespace hashrace::sim {

/// The keys of such an entry: its own, and then those of a miner.
const KeySet& miner_table_keys();

/// The keys of that entry's `columns`.
const KeySet& miner_column_keys();

/// The keys of the set that fit in a cell.
std::vector<ColumnKey> columns_of(const KeySet& keys);

struct ListedMiners {
  NodePtr list;
  std::optional<std::size_t> first_row;  ///< of a table that is one entry of a list
  bool splits_by_default = false;
};

/// Whether a row such as Unknown is split when the scenario does not say.
enum class UnknownRows { split, as_stored };

/// Throws InputError if a table cannot be read at all.
ListedMiners list_miners(const Entry& miners, bool wants_hash_power, UnknownRows unknown,
                         Findings& findings);

}  // namespace hashrace::sim
