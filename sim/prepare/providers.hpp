// The providers' part of a market: what each sells, and so where the miners' hashers stand.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// One for each member of each entry. A market that lists none has one.
std::vector<models::Provider> providers_of(const Scenario& scenario);

/// For a market that has_competition(). `best_price` gives a lone provider's, up to a cap.
models::Supply compete(const Scenario& scenario, const models::DemandCurve& demand,
                       const std::function<double(double cap)>& best_price);

/// What one provider of an entry sells, in its own units.
struct Sale {
  double price = 0;
  double sold = 0;
  double useful = 0;  ///< the same in useful units
  double profit = 0;
};

/// For each entry of market.providers.
std::vector<Sale> sales_of(const Scenario& scenario, const Presolved& presolved);

/// Once the market and its supply are set: sets its profit and the hosting.
void settle_with_providers(const Scenario& scenario, Presolved& presolved);

/// The part of all finds that the hosts' lags leave; or 1 if a difficulty rule makes up for them.
double kept_after_lag(const Scenario& scenario, models::Hosting hosting);

}  // namespace hashrace::sim
