// What a study found. docs/results.md defines each field.
#pragma once

#include "sim/estimate/measure.hpp"
#include "sim/scenario/resolved.hpp"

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
  const Measure* measure = nullptr;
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
  std::uint32_t members = 1;  ///< of a group, whose figures are those of its mean member
  bool alike = true;          ///< its members, so that a chance or a verdict holds for each
  double lag = 0;

  bool deviant() const { return is_deviant(strategy); }
};

struct MarketResult {
  double max_regret = 0;
  std::optional<Ascent> ascent;
  std::optional<double> fork_regret;
  bool demands_given = false;
};

struct NetworkResult {
  std::size_t nodes = 0;
  std::size_t links = 0;
  bool sampled = false;
  std::vector<double> percentiles;  ///< of the propagation time, from 0 to 100
  std::uint64_t draws = 1;          ///< that were raced on, or else surveyed
  Measured median;  ///< these two where they are from several draws, or from a sample
  Measured p90;
  bool honest_miners_split = false;  ///< some reach each other only through a withholding miner
};

enum class Verdict { agrees, inconclusive, differs };  // from best to worst

/// What a verdict is on.
struct VerdictKind {
  std::string_view name;     ///< its member of `validation`
  std::string_view subject;  ///< in a sentence
  std::string_view column;   ///< in the CSV
  std::string_view against;  ///< the value of --against that it must pass
  std::array<std::string_view, 3> words{"agrees", "inconclusive", "differs"};
  std::string_view all_pass = "agree";  ///< as in "All 3 points agree"
  /// It answers the user's question, where others test the program.
  bool is_answer = false;
  /// What a scenario needs to get it, if that can be told beforehand.
  std::string_view needs;
};

inline constexpr VerdictKind formula_verdict{"formula", "the paper's formula", "formula_verdict",
                                             "formula"};
inline constexpr VerdictKind theory_verdict{"theory", "the theory that fits", "verdict", "theory"};

struct Validation {
  Verdict verdict = Verdict::inconclusive;
  double p_value = 1;  ///< adjusted for the whole family of tests
  std::optional<std::uint64_t> blocks_needed;
  std::string summary;
  TheoryChoice theory;  ///< in a verdict on one
  const VerdictKind* kind = nullptr;
  bool partial = false;  ///< an error of some kind would have passed; the summary says which
  std::string untested;  ///< the sentences of the summary that do; results of format 1 lack it

  /// Adds sentences on an error that would have passed, which start with a space or are empty.
  void leave_untested(const std::string& sentences);
  std::string_view word() const { return kind->words.at(static_cast<std::size_t>(verdict)); }
};

/// In the order of their kinds; none if nothing was run.
using Verdicts = std::vector<Validation>;

/// Null if there is none of that kind.
const Validation* verdict_on(const Verdicts& verdicts, const VerdictKind& kind);

/// That on the theory that fits. If none does, it is inconclusive, and `why_none` is its summary.
Validation main_verdict(const Verdicts& verdicts, const std::string& why_none);

/// A part of the JSON result, as text, which takes far less room than a tree.
struct Finding {
  std::string_view path;
  std::string json;
};

/// That of a miner that follows a policy, as the JSON result has it.
struct MinerPolicy {
  MinerId miner = 0;
  std::string json;
};

enum class Stop { replications, precision, max_replications };
inline constexpr auto stop_names = keys::names("replications", "precision", "max_replications");

struct RunResult {
  std::uint64_t replications = 0;
  Stop stopped_by = Stop::replications;
  std::uint64_t warmup = 0;
  bool has_intervals = true;
  std::uint64_t found = 0;
  std::uint64_t won = 0;
  Depths reorg_depths;
  std::optional<std::uint64_t> hashes;
  std::vector<Checkpoint> checkpoints;  ///< these three only outside sweeps
  std::vector<SampledBlock> fork;
  std::vector<Citing> fork_citations;
};

struct PointResult {
  /// Whether a miner lags, here or at another point of its study.
  bool has_lags() const;

  std::shared_ptr<const Scenario> own_scenario;  ///< as in its plan
  std::vector<MinerResult> miners;
  std::vector<Place> places;  ///< for each miner, on a graph
  MinerId largest_miner = 0;
  std::vector<Column> columns;  ///< of the measures that apply
  std::optional<MarketResult> market;
  std::optional<NetworkResult> network;
  TheoryChoice theory;
  std::vector<Finding> findings;  ///< the analyses'
  std::vector<MinerPolicy> policies;
  std::optional<RunResult> run;
  Verdicts verdicts;
  std::vector<std::string> notes;
  /// Where miners share rows: one, whose `miners` are the rows, with their columns.
  std::vector<PointResult> groups;

  /// Null if it is not there.
  const Finding* finding(std::string_view path) const;
  const Place& place(std::size_t miner) const {
    static const Place nowhere;
    return places.empty() ? nowhere : places[miner];
  }
  /// An empty one if the measure does not apply.
  const Column& column(const Measure& measure) const;
  /// For a measure that does.
  Column& column_to_fill(const Measure& measure) {
    return *std::ranges::find(columns, &measure, &Column::measure);
  }
  Value of(const Measure& measure, std::size_t miner = 0) const;
  /// A miner's measure, and one of the whole point.
  Value of(std::string_view name, std::size_t miner) const;
  Value of(std::string_view name) const;
};

struct StudyResult {
  std::vector<PointResult> points;
  Verdicts verdicts;  ///< over all points
};

/// The scenario that a point was solved or raced with; and the resolved study that has those.
const Scenario& scenario_of(const Study& study, const StudyResult& result, std::size_t point);
Json resolved(const Study& study, const StudyResult& result);

}  // namespace hashrace::sim
