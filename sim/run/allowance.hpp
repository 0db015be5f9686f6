// The memory and the processor time that this process may use.
#pragma once

#include <filesystem>
#include <string_view>

namespace hashrace::sim {

struct Allowance {
  double bytes = 0;         ///< infinite if nothing is known
  std::string_view source;  ///< what sets it, as the subject of a sentence
};

/// The least of the process's own limits, its control group's, and the machine's memory. Swap
/// counts, and what other processes use does not, so nothing that could fit is above it.
Allowance memory_allowance();

/// The tightest limit on the process's control group and those above it, in either version of
/// Linux's interface, with as much of the machine's `swap` as they allow. /proc and /sys are
/// looked for under `root`.
double control_group_limit(const std::filesystem::path& root, double swap);

/// As many of `cores` as the tightest CPU quota of those groups pays for, rounded up.
unsigned cores_within_quota(const std::filesystem::path& root, unsigned cores);

}  // namespace hashrace::sim
