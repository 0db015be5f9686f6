// The library interface of hashrace: load a scenario, solve or run it, and read the result.
//
// Keys and fields mean what they do in scenario files and in the JSON result. Durations are
// seconds.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#pragma GCC visibility push(default)

namespace hashrace {

/// One thing that is wrong. A part that is not known is empty, or 0.
struct Fault {
  std::string file;
  std::size_t line = 0;
  std::string key;
  std::string message;
};

/// A scenario is wrong. what() has a line for each fault, with its file, line and key.
class ScenarioError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  ScenarioError(const std::string& message, std::vector<Fault> faults);

  /// Those lines in parts; none if no fault has a place.
  std::vector<Fault> faults() const;

 private:
  std::shared_ptr<const std::vector<Fault>> faults_;
};

/// Monitor::cancel() has stopped the work.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// A mean with its 95% interval.
struct Estimate {
  double mean = 0;
  double low = 0;
  double high = 0;
};

struct Miner {
  /// By the paper's formula. NaN where hash power moves; pay is NaN also with a difficulty rule,
  /// uncles or withheld blocks, of which the formula knows nothing.
  struct Analytic {
    double win_rate = 0;
    double stale_rate = 0;
    double share = 0;
    double utility = 0;
    double revenue_per_hour = 0;
  };

  /// An estimate is absent where nothing was observed.
  struct Simulated {
    std::uint64_t found = 0;
    std::uint64_t won = 0;
    std::optional<Estimate> win_rate;
    std::optional<Estimate> stale_rate;
    std::optional<Estimate> share;
    std::optional<Estimate> utility;
    std::optional<Estimate> revenue_per_hour;
  };

  std::string name;
  std::uint64_t transactions = 0;
  double delay = 0;
  double hash_share = 0;
  std::optional<double> demand;  ///< with a market
  std::optional<double> price;
  Analytic analytic;
  std::optional<Simulated> simulated;  ///< after run()
};

struct Market {
  double profit = 0;
  double total_demand = 0;
  double max_regret = 0;
};

struct Chain {
  std::uint64_t found = 0;
  std::uint64_t won = 0;
  std::optional<Estimate> stale_rate;
  std::optional<Estimate> block_interval;
};

enum class Verdict { agrees, inconclusive, differs };

struct Validation {
  Verdict verdict = Verdict::inconclusive;
  double p_value = 1;
  std::string summary;
};

/// By name, as in the JSON result: "formula", "theory", and any of "equilibrium" and
/// "double_spend". An equilibrium that holds `agrees`, and one that fails `differs`.
using Verdicts = std::map<std::string, Validation>;

struct Point {
  std::map<std::string, std::string> set;  ///< each swept path with its value, as text
  std::vector<Miner> miners;
  std::optional<Market> market;
  std::optional<Chain> chain;  ///< these two after run()
  std::optional<Validation> validation;
  std::vector<std::string> notes;
  Verdicts verdicts = {};
};

class Result;

/// Lets other threads watch or stop one call of solve() or run(). Its copies are the same monitor.
class Monitor {
 public:
  Monitor();

  /// The call soon throws Cancelled, though a market that is being solved is finished first.
  void cancel() const;
  /// A line with the stage that it is at, or a bar and the time that remains.
  std::string status() const;
  /// A line with the time that run() will take, its likely cause and what to change, if that time
  /// is over a minute. Otherwise, and for the first few seconds, it is empty.
  std::string forecast() const;

 private:
  struct State;
  friend class Result;
  std::shared_ptr<State> state_;
};

struct RunOptions {
  unsigned threads = 0;  ///< 0 for all cores; never changes a result
  std::optional<Monitor> monitor = std::nullopt;
};

/// Checked and immutable, cheap to copy, and safe to share between threads. All that makes one
/// throws ScenarioError.
class Scenario {
 public:
  /// `settings` change keys as with() does, before anything is checked.
  static Scenario from_file(const std::filesystem::path& path,
                            const std::vector<std::string>& settings = {});
  /// From YAML or JSON. Paths in it are relative to `folder`.
  static Scenario from_text(std::string_view text, const std::filesystem::path& folder = {},
                            const std::vector<std::string>& settings = {});

  /// A copy with keys changed, each as "PATH=VALUE" like the --set option.
  Scenario with(const std::vector<std::string>& settings) const;

  /// With every default spelled out.
  std::string to_json() const;
  const std::vector<std::string>& warnings() const;

 private:
  struct State;
  explicit Scenario(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  friend class Result;
  std::shared_ptr<const State> state_;
};

class Result {
 public:
  /// One, or one for each point of a sweep.
  const std::vector<Point>& points() const;
  /// Over all points; after run(). The first is that on the theory that fits.
  const std::optional<Validation>& validation() const;
  const Verdicts& verdicts() const;

  /// Sentences, the most important first.
  std::vector<std::string> answers() const;
  /// What the program prints, or with `all` what it prints with --all.
  std::string to_text(bool all = false) const;

  /// All that the program would print as warnings: the scenario's, and the points' notes.
  std::vector<std::string> warnings() const;

  // The same bytes as the program's result.json, miners.csv and report.html.
  std::string to_json() const;
  std::string to_csv() const;
  std::string to_html() const;

 private:
  struct State;
  Result(const Scenario& scenario, const RunOptions& options, bool simulate);
  friend Result solve(const Scenario& scenario, const RunOptions& options);
  friend Result run(const Scenario& scenario, const RunOptions& options);
  std::shared_ptr<const State> state_;
};

// Both throw ScenarioError if a market has no equilibrium or a miner cannot reach the others.
Result solve(const Scenario& scenario, const RunOptions& options = {});
Result run(const Scenario& scenario, const RunOptions& options = {});

/// The CSV of the JSON result that any release wrote. Throws ScenarioError for other text.
std::string csv_from_json(std::string_view json);

struct Example {
  std::string name;
  std::string summary;
};

/// The bundled scenarios, and the text of one. An unknown name throws ScenarioError.
std::vector<Example> examples();
std::string example(std::string_view name);

std::string_view version();

}  // namespace hashrace

#pragma GCC visibility pop
