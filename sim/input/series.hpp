// A table of dates or times, and of the hash power from each of them on.
#pragma once

#include "sim/input/date_column.hpp"
#include "sim/input/keyed_table.hpp"

namespace hashrace::sim {

struct SeriesOptions {
  TableOptions table{.section = "schedule"};
  DateOptions dates;
  std::optional<std::string> time_unit;
  std::optional<std::string> hash_power_unit;

  auto operator<=>(const SeriesOptions&) const = default;
};

struct PowerSeries {
  struct Change {
    double time = 0;
    Node keys;  ///< all but `at`
  };

  std::vector<Change> changes;  ///< in order of time; not empty
  bool has_dates = false;       ///< times are then seconds since 1970
  double end = 0;               ///< the last row lasts as long as the rows usually do
};

/// `keys` are those of a change, with `at` first. Throws InputError.
PowerSeries read_series(const Text& text, std::vector<ColumnKey> keys,
                        std::span<const Entry> columns, const SeriesOptions& options,
                        Diagnostics& diagnostics);

}  // namespace hashrace::sim
