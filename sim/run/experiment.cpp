#include "sim/run/experiment.hpp"

#include <set>

#include "sim/analysis/search.hpp"
#include "sim/estimate/caveats.hpp"
#include "sim/estimate/validation.hpp"
#include "sim/input/limits.hpp"
#include "sim/run/memory.hpp"
#include "sim/run/searches.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {
namespace {

/// Presolving every point, as a workload.
class Presolves : public Workload {
 public:
  explicit Presolves(Plans& plans) : plans_(plans), points_(plans.study().points.size()) {}

  std::optional<Job> next() override {
    return issued_ < points_ ? std::optional(Job{.point = issued_++}) : std::nullopt;
  }

  void finish(const Job& job, Product product) override {
    ++finished_;
    if (product.presolved) {
      plans_.at(job.point, std::move(product.presolved));
    } else {
      errors_[job.point] = std::move(product);
    }
  }

  bool done() const override { return finished_ == points_; }

  /// Each distinct fault once, at the first point that has it.
  void throw_if_errors() const {
    std::set<std::string_view> seen;
    std::string message;
    std::vector<Diagnostic> faults;
    for (const auto& [point, product] : errors_) {
      const std::string& error = product.input_error;
      if (seen.size() == limits::errors || !seen.insert(error).second) continue;
      message += (message.empty() ? "" : "\n") + error;
      faults.insert(faults.end(), product.faults.begin(), product.faults.end());
      const Study& study = plans_.study();
      if (study.is_sweep()) message += " (at " + printable(describe_point(study, point)) + ")";
    }
    if (!message.empty()) throw InputError(message, std::move(faults));
  }

 private:
  Plans& plans_;

  std::size_t points_;
  std::size_t issued_ = 0;
  std::size_t finished_ = 0;
  std::map<std::size_t, Product> errors_;
};

/// Gives a cause to a lack of memory that has none.
auto explaining_memory(const Study& study, const auto& work) {
  // Made beforehand, since there may be no room for it afterwards.
  const OutOfMemory explained(study);
  try {
    return work();
  } catch (const OutOfMemory&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw OutOfMemory(explained);
  }
}

}  // namespace

Experiment::Experiment(const Study& study, Crew crew, SetUp* set_up)
    : plans_(study, catalogue().planners, set_up, crew.threads), crew_(crew) {
  Presolves presolves(plans_);
  explaining_memory(study, [&] { complete(presolves, plans_, crew_, {}); });
  presolves.throw_if_errors();
}

StudyResult Experiment::summarise(const std::function<void(std::size_t, PointResult&)>& measure) {
  StudyResult result;
  result.points.resize(plans_.study().points.size());
  // The last plan goes first, so that each thread's heap shrinks from its end.
  for (std::size_t index = result.points.size(); index-- > 0;) {
    result.points[index] = predict(plan(index), catalogue().repertoire.measures);
    measure(index, result.points[index]);
    if (result.points.size() > 1) plans_.release(index);
  }
  note_idle_axes(plans_.study(), result);
  return result;
}

StudyResult Experiment::solve() {
  return explaining_memory(plans_.study(), [&] {
    std::vector<std::size_t> moved;
    for (std::size_t index = 0; index < plans_.study().points.size(); ++index) {
      const auto* search = inquiry_of<Search>(plan(index));
      const std::string outcome = search != nullptr ? search->solve(plan(index)) : "";
      if (outcome.empty()) continue;
      if (!plan(index).settled.empty()) plans_.release(index);
      settle_search(plans_, index, outcome);
      moved.push_back(index);
    }
    StudyResult result = summarise(
        [&](std::size_t index, PointResult& point) { conclude(plan(index), nullptr, 1, point); });
    // A run makes a search of its own.
    for (const std::size_t index : moved) plans_.release(index);
    return result;
  });
}

StudyResult Experiment::run(const PlayOptions& options, Journal* journal, BlocksDone* blocks_done) {
  const Study& study = plans_.study();
  return explaining_memory(study, [&] {
    BlocksDone unobserved;
    BlocksDone& done = blocks_done != nullptr ? *blocks_done : unobserved;
    done.pace.share_among(crew_.workers(), crew_.threads);
    settle_plans(plans_, crew_, options, journal, done);
    Replications replications(plans_, crew_.workers(), journal, done);

    // A journal holds no trace, so a resumed run plays the first replication again.
    if (options.trace && replications.has(0, 0)) perform({.count = 1}, plans_, options);
    complete(replications, plans_, crew_, options);

    StudyResult result = summarise([&](std::size_t index, PointResult& point) {
      const Totals totals = replications.take_totals(index);
      add_measurements(plan(index), totals, replications.stopped_by(index), point);
      conclude(plan(index), &totals, study.points.size(), point);
    });
    add_overall_verdicts(study, catalogue().verdicts, result);
    return result;
  });
}

}  // namespace hashrace::sim
