// A withholding miner's policy, from a table with a row for each state.
#pragma once

#include "models/policy.hpp"
#include "sim/input/text.hpp"

namespace hashrace::sim {

inline constexpr std::array<std::string_view, 4> policy_columns{"own", "rival", "after", "action"};

struct PolicyTable {
  std::shared_ptr<const std::string> file;  ///< these two are for messages
  models::ByState<std::uint32_t> lines;
  models::Policy policy;
};

/// Faults in rows are left in `diagnostics`; faults in the header throw.
PolicyTable read_policy_table(const Text& text, Diagnostics& diagnostics);

// The words of a table.
std::string_view name_of(models::After after);
std::string_view name_of(models::Action action);
/// Throws BadValue.
models::Action action_named(std::string_view word);

/// Such as "own 2, rival 1, after rival".
std::string state_text(const models::PolicyState& state);
std::string why_not_allowed(const models::PolicyState& state, models::Action action);

}  // namespace hashrace::sim
