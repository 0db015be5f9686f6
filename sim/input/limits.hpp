// The largest inputs that are accepted. docs/files.md states them for users.
#pragma once

#include <cstddef>

namespace hashrace::sim::limits {

inline constexpr std::size_t file_bytes = 128U << 20U;
inline constexpr std::size_t line_bytes = 1U << 20U;  ///< in a file that is read line by line
inline constexpr std::size_t nesting = 64;
inline constexpr std::size_t values = 20'000'000;        ///< written out in one YAML file
inline constexpr std::size_t alias_values = 10'000'000;  ///< values that aliases expand to
inline constexpr std::size_t miners = 1'000'000;
inline constexpr std::size_t nodes = 1'000'000;
inline constexpr std::size_t links = 10'000'000;
inline constexpr std::size_t policy_rows = 1'000'000;
inline constexpr std::size_t expression_bytes = 1000;
inline constexpr std::size_t columns = 16'384;     ///< of a table
inline constexpr std::size_t default_bytes = 256;  ///< of a label or region that nodes share
inline constexpr std::size_t regions = 256;
inline constexpr std::size_t sweep_axes = 32;
inline constexpr std::size_t sweep_points = 10'000;
inline constexpr std::size_t sweep_miners = 10'000'000;  ///< summed over the points
inline constexpr std::size_t sweep_links = 50'000'000;   ///< summed over the points
inline constexpr std::size_t errors = 100;               ///< reported in one go

}  // namespace hashrace::sim::limits
