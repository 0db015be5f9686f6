// The theory that fits a race, if one does. A theory says when it applies, and gives each value
// with the range that the truth lies in.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// low = high = value if the theory is exact.
struct Band {
  double value = 0;
  double low = 0;
  double high = 0;

  bool operator==(const Band&) const = default;
  /// For a scale that is not negative.
  Band scaled(double scale, double offset = 0) const {
    return {value * scale + offset, low * scale + offset, high * scale + offset};
  }
};

inline Band exactly(double value) { return {value, value, value}; }

/// For quantities whose weighted sum is known, such as shares: none can be further above its value
/// than the others can be below theirs, nor the reverse.
void narrow_to_their_sum(std::span<Band> bands, std::span<const double> weights);

struct TheoryChoice {
  std::string_view name;    ///< empty if none applies
  std::string_view title;   ///< within a sentence
  bool is_formula = false;  ///< its values are the paper's, which a Theory does not repeat
  std::string why_none;     ///< a sentence: why there is no theory, or none for single miners

  explicit operator bool() const { return !name.empty(); }
};

/// A false one if no theory has that name.
TheoryChoice theory_named(std::string_view name);

struct Theory {
  TheoryChoice choice;
  std::vector<Band> stale_rates;  ///< these three for each miner
  std::vector<Band> win_rates;
  std::vector<Band> shares;
  Band overall_stale_rate;
  /// With lag, the two parts of each miner's stale rate, and last those of the overall one.
  std::vector<Band> lag_losses;
  std::vector<Band> fork_losses;

  /// Of a miner, or with none of the whole chain.
  Band lag_loss(std::optional<MinerId> miner = std::nullopt) const;
  Band fork_loss(std::optional<MinerId> miner = std::nullopt) const;

  /// Otherwise the miners' bands are mere bounds, which are neither shown nor tested.
  bool covers_miners() const { return choice.why_none.empty(); }
};

/// It is fixed, or averages over enough blocks for a theory of a fixed one.
bool has_steady_difficulty(const Race& race);

/// Where the network is drawn, bands allow for how few draws were surveyed, unless they are only
/// for those `surveyed` ones.
enum class Networks { all, surveyed };

Theory theory_for(const Plan& plan, Networks networks = Networks::all);

/// Eyal and Sirer's closed form holds for one selfish miner with under half the power, no delay,
/// no lag and a known γ.
std::optional<double> selfish_share(const Plan& plan, MinerId miner);

}  // namespace hashrace::sim
