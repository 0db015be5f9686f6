// An analysis is a question that is asked on top of the race. It is one folder here, and one entry
// in list.cpp. The rest of the program loops over that list, and knows none by name.
#pragma once

#include "sim/estimate/result.hpp"
#include "sim/scenario/key_table.hpp"

namespace hashrace::sim {

class Shown;
struct Topic;
struct NamedChart;

/// An analysis of one point, ready to be played. Threads share it.
class Inquiry {
 public:
  virtual ~Inquiry() = default;

  /// What it adds to a replication, for a progress bar.
  virtual std::uint64_t extra_blocks(const Plan& /*plan*/) const { return 0; }
  /// Plays its own races for consecutive replications, and leaves their counts in Tally::counters.
  /// So jobs, ranks and the resume file carry them without knowing of them. Where the network is
  /// drawn, `plan` is on_draw() of the one that was prepared.
  virtual void play(const Plan& /*plan*/, std::uint64_t /*first*/, std::span<Tally> /*tallies*/,
                    const PlayOptions& /*options*/) const {}
  /// Whether a stored tally has counts that it could have given.
  virtual bool could_give(const Tally& /*tally*/) const { return true; }
  /// Adds the next replication to the sums that it keeps in Totals::of_analyses.
  virtual void add(const Tally& tally, core::Bag& sums) const = 0;
  /// Adds its findings and notes, and after a run its verdict, whose level `points` share. `totals`
  /// is null if the point was only solved.
  virtual void report(const Plan& /*plan*/, const Totals* /*totals*/, std::size_t /*points*/,
                      PointResult& /*result*/) const {}
};

/// A piece of a search, which any thread or rank can do.
struct Errand {
  std::string task;          ///< packed; the same task always gives the same report
  std::uint64_t blocks = 0;  ///< that it plays
};

/// Does errands side by side, or recalls them from the resume file, and returns their reports.
using DoErrands = std::function<std::vector<std::string>(std::span<const Errand>)>;

/// An analysis that decides the miners' choices before a run. The point is then prepared again,
/// with the search's outcome as Plan::settled.
class Search : public Inquiry {
 public:
  /// For a progress bar; it may take more.
  virtual std::uint64_t likely_blocks() const = 0;
  virtual std::string search(const Plan& plan, const DoErrands& errands) const = 0;
  virtual std::string do_errand(const Plan& plan, std::string_view task,
                                const PlayOptions& options) const = 0;
  /// Changes the roster as the outcome says, and returns what miners buy if that is part of it.
  virtual std::optional<Purchases> apply(std::string_view outcome, Roster& roster) const = 0;
};

/// A column of the CSV beside the measures, with a value for some miners.
struct MinerField {
  std::string_view name;
  std::map<MinerId, double> (*values)(const PointResult&) = nullptr;
};

struct Analysis {
  /// Where the JSON result has its findings, with dots. They are all that its other parts may read,
  /// so a stored result gives what a fresh one does.
  std::span<const std::string_view> paths;
  /// Its section of a scenario, if it has one.
  KeyRow<Scenario> (*key)() = nullptr;
  /// Throws InputError for miners that it cannot take, before anything is solved.
  void (*admit)(const Scenario& scenario, const Roster& roster) = nullptr;
  /// Null where it does not apply. It may have the race count more, and add to the roster's notes.
  std::shared_ptr<const Inquiry> (*prepare)(Plan& plan, const Study& study) = nullptr;
  std::span<const Measure> measures;
  std::span<const MinerField> fields;
  const VerdictKind* verdict = nullptr;
  /// Whether a scenario gets that verdict; only for a kind that says what it `needs`.
  bool (*judges)(const Scenario&) = nullptr;
  /// Its name for the key `show`, and what it shows of a result that has its findings.
  std::string_view topic;
  Topic (*show)(const Shown& shown) = nullptr;
  std::span<const NamedChart> (*charts)() = nullptr;

  /// One without findings is there if its first measure is.
  bool is_in(const PointResult& point) const {
    if (paths.empty()) return point.of(measures.front().name).applies;
    return std::ranges::any_of(paths, [&](auto path) { return point.finding(path) != nullptr; });
  }
};

/// In the order of their keys, fields and columns.
std::span<const Analysis* const> analyses();

/// A section of a scenario that turns an analysis on. Its settings are kept in Scenario::asked.
template <class Settings>
KeyRow<Scenario> asking_for(std::string_view name, const KeyTable<Settings>& table) {
  Key key{{name}, &table};
  key.enables = true;
  return KeyRow<Scenario>(key)
      .read_by([&table](const Section& top, const Key& self, Scenario& scenario, auto&) {
        if (top.enables(self.name))
          table.read(top.section(self.name), scenario.asked.get<Settings>(), scenario);
      })
      .written_by([&table](Json& json, const Key& self, const Scenario& scenario, auto&) {
        if (const auto* settings = scenario.asked.find<Settings>())
          table.write(put_section(json, self), *settings, scenario);
      });
}

/// The plan's inquiry of this type; null if it has none.
template <class Kind>
const Kind* inquiry_of(const Plan& plan) {
  for (const auto& each : plan.inquiries) {
    if (const auto* found = dynamic_cast<const Kind*>(each.get())) return found;
  }
  return nullptr;
}

}  // namespace hashrace::sim
