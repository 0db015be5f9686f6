// A result as those who show it see it. It has nothing that the JSON result lacks, so a stored
// result is shown as a fresh one is.
#pragma once

#include "sim/estimate/json_values.hpp"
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

  std::size_t index_at(std::size_t point) const { return point / stride % values.size(); }
  /// Such as "delay = 2 s".
  std::string label_at(std::size_t point) const;
};

/// A point's scenario.
struct Outline {
  /// For each entry of `miners`, in order.
  void add_entry(const std::string& first_member, bool has_schedule, bool hops);

  Json settings;  ///< as resolved_outline() gives them
  std::size_t entries = 0;
  std::vector<std::string> firsts;  ///< a member of each of the first entries
  bool scheduled = false;
  std::string hopper;  ///< the first, if there is one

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

  std::size_t size() const { return outlines.size(); }
  const PointResult& operator[](std::size_t point) const { return result.points[point]; }
  bool is_sweep() const { return size() > 1; }
  bool was_run() const { return result.points.front().run.has_value(); }

  /// Null where the point's scenario lacks the key.
  const Json& setting(std::size_t point, std::string_view path) const {
    return value_at(outlines[point].settings, path);
  }
  /// Null unless all points that have the key agree on it.
  Json common_setting(std::string_view path) const;

  /// Whether `test` holds at some point.
  bool any(const std::function<bool(std::size_t)>& test) const;
  bool has(const Measure& measure) const;
  bool has_deviants() const { return has_deviants_; }

  /// With no interval where the run shows no spread, and no rounding error in place of 0.
  Value value(std::size_t point, const PointResult& rows, const Measure& measure,
              std::size_t row = 0) const;
  /// Of the whole point, or of the named miner; by default the followed one.
  Value value(std::size_t point, const Measure& measure, const std::string* miner = nullptr) const;
  std::optional<std::size_t> miner_at(std::size_t point, const std::string& name) const;

 private:
  void name_axes();
  void choose_followed();

  bool has_deviants_ = false;
};

/// The miners of a point that get a row each: all, or its groups, or failing those the largest.
struct MinerRows {
  explicit MinerRows(const PointResult& point);
  /// For chances, percentiles and verdicts: where groups mix unlike miners, a spread of miners from
  /// the smallest to the largest takes their place.
  static MinerRows unmixed(const PointResult& point);

  const PointResult* table;
  std::vector<std::size_t> rows;
  std::string remark;  ///< a sentence, unless each miner has a row

  const MinerResult& operator[](std::size_t row) const { return table->miners[row]; }
  /// Such as "pool × 9".
  std::string label(std::size_t row) const;
  /// The row as a sentence names it.
  std::string subject(std::size_t row) const;
};

/// Up to `count` miners, in file order: those with a strategy, then those with the most power.
std::vector<std::size_t> leading_miners(const PointResult& point, std::size_t count);

/// At most `count` of the numbers below `size`, evenly spread from the first to the last.
std::vector<std::size_t> evenly(std::size_t size, std::size_t count);

}  // namespace hashrace::sim
