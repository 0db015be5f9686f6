// What a study found. docs/results.md defines each field.
#pragma once

#include "sim/estimate/course_steps.hpp"
#include "sim/estimate/measure.hpp"

namespace hashrace::sim {

/// One measure of one miner, or of a point.
struct Value {
  bool applies = false;
  std::optional<double> formula;
  std::optional<double> refined;
  Measured simulated;
  std::optional<Band> theory;
};

/// One measure at one point. Each list has an entry for each subject, or is empty if none has one.
struct Column {
  std::vector<bool> applies;
  std::vector<std::optional<double>> formula;
  std::vector<std::optional<double>> refined;
  std::vector<Measured> simulated;
  std::vector<Band> theory;  ///< unless that is the formula
  bool refinable = false;    ///< the measure's refinement applies

  bool operator==(const Column&) const = default;
};

struct MinerResult {
  std::string name;
  std::uint64_t transactions = 0;
  double delay = 0;
  double hash_share = 0;
  const Strategy* strategy = strategies().front();
  std::uint64_t found = 0;  ///< these two after a run
  std::uint64_t won = 0;

  bool deviant() const { return is_deviant(strategy); }
};

struct MarketResult {
  double max_regret = 0;
  std::optional<Ascent> ascent;
  std::optional<double> fork_regret;
};

struct NetworkResult {
  std::size_t nodes = 0;
  std::size_t links = 0;
  bool sampled = false;
  std::vector<double> percentiles;  ///< of the propagation time, from 0 to 100
};

enum class Verdict { agrees, inconclusive, differs };  // from best to worst

inline std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, 3> names{"agrees", "inconclusive", "differs"};
  return names.at(static_cast<std::size_t>(verdict));
}

inline std::string_view equilibrium_name(Verdict verdict) {
  constexpr std::array<std::string_view, 3> names{"holds", "inconclusive", "fails"};
  return names.at(static_cast<std::size_t>(verdict));
}

struct Validation {
  Verdict verdict = Verdict::inconclusive;
  double p_value = 1;  ///< adjusted for the whole family of tests
  std::optional<std::uint64_t> blocks_needed;
  std::string summary;
  TheoryChoice theory;  ///< in a verdict on one
};

struct DeviationPoint {
  double factor = 1;
  double value = 0;
  std::optional<double> predicted;  ///< the utility
  std::optional<double> predicted_gain;
  Measured utility;
  Measured gain;  ///< over factor 1
};

struct DeviationCurve {
  MinerId miner = 0;
  std::optional<double> best_factor;  ///< as simulated, or else if every point is predicted
  std::vector<DeviationPoint> points;
};

struct AttackStep {
  Odds odds;
  Measured success;
};

struct AttackResult {
  std::vector<AttackStep> curve;
  std::size_t asked = 0;         ///< the index of the scenario's own confirmations
  std::string_view needed_from;  ///< "exact", "bound" or "simulation"; empty if none is known
};

/// That of a miner with the optimal strategy.
struct MinerPolicy {
  MinerId miner = 0;
  std::shared_ptr<const models::OptimalPolicy> policy;
};

enum class Stop { replications, precision, max_replications };

/// Miners of like delay, taken as one.
struct Pool {
  double mean_delay = 0;
  Value stale_rate;
};

struct RunResult {
  std::uint64_t replications = 0;
  Stop stopped_by = Stop::replications;
  std::uint64_t found = 0;
  std::uint64_t won = 0;
  Depths reorg_depths;
  std::optional<Depths> fork_depths;
  std::vector<ForkRisk> fork_risks;  ///< these two under longest_chain, where they are known
  std::vector<ForkRisk> adopted_risks;
  std::optional<std::uint64_t> hashes;
  std::vector<Checkpoint> checkpoints;  ///< these three only outside sweeps
  std::vector<SampledBlock> fork;
  std::vector<Pool> pools;
  std::vector<Citing> fork_citations;
  std::vector<TimeStep> profile;  ///< where the difficulty or the power drifts
  std::size_t course_replications = 0;
  Validation validation;  ///< of the paper's formula
  std::optional<Validation> theory;
  std::optional<Validation> equilibrium;
  std::optional<Validation> attack;
};

struct PointResult {
  std::vector<MinerResult> miners;
  std::vector<Place> places;  ///< for each miner, on a graph
  MinerId largest_miner = 0;
  std::vector<Column> columns;  ///< for each of measures()
  std::optional<MarketResult> market;
  std::optional<NetworkResult> network;
  TheoryChoice theory;
  std::vector<DeviationCurve> deviations;
  std::optional<AttackResult> attack;
  std::vector<MinerPolicy> policies;
  std::optional<RunResult> run;
  std::vector<std::string> notes;

  const Place& place(std::size_t miner) const {
    static const Place nowhere;
    return places.empty() ? nowhere : places[miner];
  }
  const Column& column(const Measure& measure) const {
    return columns[&measure - measures().data()];
  }
  Column& column(const Measure& measure) { return columns[&measure - measures().data()]; }
  Value of(const Measure& measure, std::size_t miner = 0) const;
  /// A miner's measure, and one of the whole point.
  Value of(std::string_view name, std::size_t miner) const {
    return of(measure_named(name, true), miner);
  }
  Value of(std::string_view name) const { return of(measure_named(name, false)); }
};

struct StudyResult {
  std::vector<PointResult> points;
  std::optional<Validation> validation;  ///< these are over all points, if they were run
  std::optional<Validation> theory;
  std::optional<Validation> equilibrium;
  std::optional<Validation> attack;
};

}  // namespace hashrace::sim
