// Policies as tables: whether one can be played, and how others are written as one.
#pragma once

#include "sim/input/policy_table.hpp"

namespace hashrace::sim {

/// Reports the states that play leads to at this γ, and in which the table gives no allowed action.
/// `key` names the table, at `where`.
void check_policy_table(const PolicyTable& table, double gamma, const Location& where,
                        const std::string& key, Diagnostics& diagnostics);

/// With a row for each state that can occur and has an action, the short ones first.
std::string policy_csv(const models::Policy& policy);

/// The optimal policy's table, for the values of these keys of a miner as they are written. All but
/// the first may be empty. Throws InputError.
std::string optimal_policy_csv(const std::string& hash_share, const std::string& gamma,
                               const std::string& truncation);

/// Gives the action for a state, both in the words of a table. If play does not lead there, it is
/// not `needed`, and may be anything.
using AskPolicy = std::function<std::string(std::size_t own, std::size_t rival,
                                            std::string_view after, bool needed)>;

/// Asks once for each state. Throws InputError about `key`.
std::string tabulate_policy(const AskPolicy& ask, std::size_t longest, const std::string& key);

}  // namespace hashrace::sim
