#include "sim/run/searches.hpp"

#include "core/header.hpp"
#include "sim/analysis/search.hpp"
#include "sim/run/cost.hpp"
#include "sim/run/slowness.hpp"

namespace hashrace::sim {
namespace {

/// What a point's search has stored, by the hash of each task. Its outcome has no task.
using Reports = std::map<std::string, std::string>;

std::string key_of(const SearchJob& piece) {
  return core::to_hex(core::double_sha256(piece.task)).substr(0, 32);
}

/// One point's search, a round of jobs at a time.
class Rounds : public Workload {
 public:
  Rounds(std::size_t point, const Plan& plan, Journal* journal, BlocksDone& blocks_done)
      : point_(point),
        journal_(journal),
        blocks_done_(blocks_done),
        cost_(search_block_cost(plan)) {
    expect(inquiry_of<Search>(plan)->likely_blocks());
  }

  void begin(std::span<const SearchJob> jobs) {
    jobs_ = jobs;
    reports.assign(jobs.size(), {});
    unsent_.clear();
    std::uint64_t blocks = 0;
    for (const SearchJob& piece : jobs) blocks += piece.blocks;
    expect(std::max(left_, blocks));
    for (std::size_t index = jobs.size(); index-- > 0;) {
      const auto known = stored.empty() ? stored.end() : stored.find(key_of(jobs[index]));
      if (known == stored.end()) {
        unsent_.push_back(index);
        continue;
      }
      reports[index] = known->second;
      count(jobs[index], blocks_done_.restored);
    }
    open_ = unsent_.size();
  }

  std::optional<Job> next() override {
    if (unsent_.empty()) return std::nullopt;
    const std::size_t index = unsent_.back();
    unsent_.pop_back();
    blocks_done_.pace.issue(work_of(jobs_[index]));
    return Job{.point = point_, .first = index, .task = jobs_[index].task};
  }

  void finish(const Job& job, Product product) override {
    const SearchJob& piece = jobs_[job.first];
    if (journal_ != nullptr) journal_->append_report(point_, key_of(piece), product.report);
    reports[job.first] = std::move(product.report);
    blocks_done_.pace.finish(work_of(piece));
    count(piece, blocks_done_.finished);
    --open_;
  }

  bool done() const override { return open_ == 0; }

  /// So many blocks are still to be played.
  void expect(std::uint64_t blocks) {
    blocks_done_.expected += blocks - left_;  // this may wrap, and wrap back
    revise(blocks);
  }

  Reports stored;
  std::vector<std::string> reports;

 private:
  Pace::Work work_of(const SearchJob& piece) const {
    const auto blocks = static_cast<double>(piece.blocks);
    return {blocks, blocks * cost_};
  }

  void count(const SearchJob& piece, std::atomic<std::uint64_t>& counter) {
    counter += piece.blocks;
    revise(left_ - piece.blocks);
  }

  void revise(std::uint64_t blocks) {
    const auto left = [&](std::uint64_t count) {
      const int open = count > 0 ? 1 : 0;
      return Pace::Left{static_cast<double>(count) * cost_, open, open};
    };
    blocks_done_.pace.revise(left(std::exchange(left_, blocks)), left(blocks));
  }

  std::size_t point_;
  Journal* journal_;
  BlocksDone& blocks_done_;
  double cost_;  ///< of a block
  std::uint64_t left_ = 0;
  std::span<const SearchJob> jobs_;
  std::vector<std::size_t> unsent_;
  std::size_t open_ = 0;
};

}  // namespace

void settle_plans(Plans& plans, const Crew& crew, const PlayOptions& options, Journal* journal,
                  BlocksDone& blocks_done) {
  std::map<std::size_t, Rounds> searches;
  for (std::size_t point = 0; point < plans.study().points.size(); ++point) {
    const Plan& plan = plans.at(point);
    if (inquiry_of<Search>(plan) != nullptr && plan.settled.empty())
      searches.try_emplace(point, point, plan, journal, blocks_done);
  }
  if (searches.empty()) return;
  if (journal != nullptr) {
    journal->replay_reports([&](std::uint64_t point, const std::string& key, std::string report) {
      if (const auto found = searches.find(point); found != searches.end())
        found->second.stored[key] = std::move(report);
    });
  }
  blocks_done.searching = true;
  for (auto& entry : searches) {
    const Plan& plan = plans.at(entry.first);
    Rounds& rounds = entry.second;
    std::string outcome = rounds.stored[""];
    if (outcome.empty()) {
      rounds.stored.erase("");
      blocks_done.pace.name_cause(why_slow({plan}));
      outcome = inquiry_of<Search>(plan)->search(plan, [&](std::span<const SearchJob> jobs) {
        rounds.begin(jobs);
        if (!rounds.done()) complete(rounds, plans, crew, options);
        return std::move(rounds.reports);
      });
      if (journal != nullptr) journal->append_report(entry.first, "", outcome);
    }
    rounds.expect(0);
    rounds.stored.clear();
    settle_search(plans, entry.first, outcome);
  }
  blocks_done.searching = false;
}

}  // namespace hashrace::sim
