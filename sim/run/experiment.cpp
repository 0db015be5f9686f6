#include "sim/run/experiment.hpp"

#include <set>

#include "sim/estimate/validation.hpp"
#include "sim/input/limits.hpp"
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
      errors_[job.point] = std::move(product.input_error);
    }
  }

  bool done() const override { return finished_ == points_; }

  /// Each distinct fault once, at the first point that has it.
  void throw_if_errors() const {
    std::set<std::string_view> seen;
    std::string message;
    for (const auto& [point, error] : errors_) {
      if (seen.size() == limits::errors || !seen.insert(error).second) continue;
      message += (message.empty() ? "" : "\n") + error;
      const Study& study = plans_.study();
      if (study.is_sweep()) message += " (at " + printable(describe_point(study, point)) + ")";
    }
    if (!message.empty()) throw InputError(message);
  }

 private:
  Plans& plans_;
  std::size_t points_;
  std::size_t issued_ = 0;
  std::size_t finished_ = 0;
  std::map<std::size_t, std::string> errors_;
};

}  // namespace

Experiment::Experiment(const Study& study, Crew crew) : plans_(study), crew_(crew) {
  Presolves presolves(plans_);
  complete(presolves, plans_, crew_, {});
  presolves.throw_if_errors();
}

StudyResult Experiment::solve() {
  StudyResult result;
  for (std::size_t point = 0; point < plans_.study().points.size(); ++point) {
    result.points.push_back(predict(plan(point)));
  }
  return result;
}

StudyResult Experiment::run(const PlayOptions& options, Journal* journal, Outlook* outlook) {
  Outlook unobserved;
  Replications replications(plans_, crew_.workers(), journal,
                            outlook != nullptr ? *outlook : unobserved);
  // A journal holds no trace, so a resumed run plays the first replication again.
  if (options.trace && replications.has(0, 0)) play(plan(0).race, 0, options);
  complete(replications, plans_, crew_, options);

  StudyResult result = solve();
  for (std::size_t index = 0; index < result.points.size(); ++index) {
    PointResult& point = result.points[index];
    const Totals& totals = replications.totals(index);
    add_measurements(plan(index), totals, replications.stopped_by(index), point);
    point.run->validation = validate(plan(index).race, totals, point, result.points.size());
  }
  result.validation = validate_all(plans_.study(), result.points);
  return result;
}

}  // namespace hashrace::sim
