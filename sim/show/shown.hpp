// A result as those who show it see it. It has nothing that the JSON result lacks, so a stored
// result is shown as a fresh one is.
#pragma once

#include "sim/show/field.hpp"
#include "sim/show/topic_source.hpp"

namespace hashrace::sim {

/// An axis of a sweep.
struct SweptKey {
  /// `values` are as the points' `set` has them.
  SweptKey(std::string its_path, std::vector<Json> its_values, bool percentages,
           const KeySet& keys);

  std::string path;
  std::vector<Json> values;
  std::string name;  ///< on a chart's axis
  std::string unit;
  std::string brief;               ///< in a legend; empty if the values speak for themselves
  std::string heading;             ///< of a column
  std::vector<std::string> texts;  ///< of the values, with their units
  std::vector<double> numbers;     ///< in `unit`; empty unless one leads to the next
  std::size_t stride = 1;          ///< points between neighbouring values

  /// Gives the values that are numbers their texts, with enough digits to tell them apart.
  void word_numbers(Quantity quantity, std::string_view sign);
  /// The same for fractions that people write with a percent sign.
  void word_as_percentages();

  std::size_t index_at(std::size_t point) const { return point / stride % values.size(); }
  /// Such as "delay = 2 s".
  std::string label_at(std::size_t point) const;
};

/// A point's scenario.
struct Outline {
  struct Entry {
    std::string first_member;
    bool has_schedule = false;
    bool changes_strategy = false;
    bool hops = false;
    bool lies = false;
    std::uint32_t split = 1;
  };
  struct Split {
    std::size_t entry = 0;
    std::string name;
    std::uint32_t parts = 1;

    bool operator==(const Split&) const = default;
  };

  /// For each entry of `miners`, in order.
  void add(const Entry& entry);

  Json settings;  ///< as resolved_outline() gives them
  std::size_t entries = 0;
  std::vector<std::string> firsts;  ///< a member of each of the first entries
  bool scheduled = false;
  bool strategies_change = false;
  bool has_liars = false;
  std::string hopper;  ///< the first, if there is one
  std::vector<Split> splits;

  bool moves() const { return scheduled || !hopper.empty(); }
};

class Shown {
 public:
  /// The result must outlive this object.
  Shown(const Study& study, const StudyResult& of, const Repertoire& all);
  Shown(const StudyResult& of, std::vector<Outline> its_outlines, std::vector<SweptKey> its_axes,
        const Repertoire& all);

  const StudyResult& result;
  const Repertoire& repertoire;
  std::vector<Outline> outlines;  ///< for each point
  std::vector<SweptKey> axes;
  std::string followed;  ///< the miner of a sweep's tables: the one that is swept, or stands out
  Field first_provider;  ///< its name, if all points have the same one
  std::string provider_share_title;  ///< with that name
  bool only_followed = false;        ///< a reader has chosen it, so charts leave the others out

  std::size_t size() const { return outlines.size(); }
  const PointResult& operator[](std::size_t point) const { return result.points[point]; }
  bool is_sweep() const { return size() > 1; }
  bool was_run() const { return result.points.front().run.has_value(); }

  /// Null where the point's scenario lacks the key.
  const Json& setting(std::size_t point, std::string_view path) const {
    return value_at(outlines[point].settings, path);
  }
  /// Null unless all points that have the key agree on it.
  Field common_setting(std::string_view path) const;
  /// Our own words, with the chain's coin in place of the unit of rewards.
  std::string in_coin(std::string words) const;
  /// The study's verdict of that kind, as its JSON has it.
  Field verdict(const Validation& validation) const;

  /// Whether `test` holds at some point.
  bool any(const std::function<bool(std::size_t)>& test) const;
  bool has(const Measure& measure) const;
  bool power_moves() const { return std::ranges::any_of(outlines, &Outline::moves); }
  bool has_lags() const { return result.points.front().has_lags(); }
  bool has_deviants() const { return has_deviants_; }

 private:
  void name_axes();
  void choose_followed();
  void name_first_provider();
  void word_swept_target();

  bool has_deviants_ = false;
  std::string coin_;  ///< empty unless every point has one
};

/// Up to `count` miners, in file order: those with a strategy, then those with the most power.
std::vector<std::size_t> leading_miners(const PointResult& point, std::size_t count);

/// At most `count` of the numbers below `size`, evenly spread from the first to the last.
std::vector<std::size_t> evenly(std::size_t size, std::size_t count);

}  // namespace hashrace::sim
