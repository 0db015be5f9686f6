// The miners' hash powers. They are only compared with each other, so they must all be of one kind.
#pragma once

#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {

/// The hash power of miners that share what the others' percentages leave.
inline constexpr std::string_view rest_word = "rest";

class HashPowers {
 public:
  void read(const Section& miner, MinerGroup& group);
  /// The hash power of an entry of that miner's schedule.
  double read_change(const Section& change, const std::string& miner);
  bool one_unit() const { return one_unit_; }
  /// Once all are read: shares out the rest, and checks the total.
  void finish(const Section& top, Scenario& scenario) const;

 private:
  void check(const Section& section, const HashPower& power, bool given, const std::string& miner);
  void share_rest(const Section& top, Scenario& scenario) const;
  void check_total(const Section& top, const Scenario& scenario) const;
  void check_default(const Section& top) const;
  void follow_schedules(const Section& top, Scenario& scenario) const;

  std::optional<HashPower::Unit> unit_;
  std::string first_;  ///< the entry that set the unit
  bool first_given_ = false;
  double total_ = 0;  ///< without the rest

  double least_given_ = models::unlimited;  ///< above 0
  std::optional<Diagnostic> first_rest_;    ///< these two have no message
  std::optional<Diagnostic> first_default_;
  double rest_weights_ = 0;
  std::size_t defaulted_ = 0;
  bool one_unit_ = true;
};

/// Plain numbers that make 1 or 100 read as shares, so a setting may not change their total. That
/// is the total of the `unset` list of miners, or of the `first` point.
void check_whole(const Node& unset, const Scenario& first, const Section& top,
                 const Scenario& scenario);

/// Of all that do not hop, at time 0.
double steady_power(const Scenario& scenario);

void put_hash_power(Json& json, const Key& key, double power, const Scenario& scenario);
void write_hash_power(Json& json, const Key& key, const MinerGroup& group,
                      const Scenario& scenario);

/// `rest` needs percentages beside it, and the points of a sweep must be written alike. So if any
/// point has it, all keep their percent signs.
void keep_percent_signs(std::span<Scenario> points);

}  // namespace hashrace::sim
