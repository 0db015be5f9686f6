// The market's part of presolving: the equilibrium of the scenario's model, and what to say of it.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// With each miner's value as what its block pays.
models::Market market_of(const Scenario& scenario, const Roster& roster);

/// The most that a miner can buy at its price, while the others keep their demands.
double most_demand(const Scenario& scenario, const Roster& roster, const Presolved& presolved,
                   MinerId miner);

/// The provider's prices, if it has a choice, and the demands at them by the paper's closed form.
models::Equilibrium best_prices(const models::Market& market, Pricing pricing);

/// Those of the miners' `demand` keys, if they have them.
std::optional<Purchases> stated_purchases(const Scenario& scenario, const Roster& roster);

/// In place of solve_market(). The regret is by the scenario's model.
void adopt_purchases(const Scenario& scenario, const Roster& roster,
                     const std::optional<models::DelayTable>& table, const Purchases& given,
                     Presolved& presolved);

/// Needs the delays, and sets the market. The forks model on a graph needs `table`. Throws
/// InputError if the market can have no equilibrium.
void solve_market(const Scenario& scenario, const Roster& roster,
                  const std::optional<models::DelayTable>& table, Presolved& presolved);

/// Throws InputError, since the theory of real forks `cannot` solve this market. `mend` is for a
/// scenario that has asked for that model.
[[noreturn]] void refuse_fork_model(const Scenario& scenario, const std::string& cannot,
                                    std::string_view mend);

/// Once the forks are surveyed at the market's demands: sets `fork_regret`, and adds the notes.
void review_market(const Scenario& scenario, const Roster& roster, Presolved& presolved);

}  // namespace hashrace::sim
