// What the search by theory and the search by races share: the look over the whole range, and the
// reasons for having no answer.
#pragma once

#include "sim/analysis/find/seek.hpp"

namespace hashrace::sim::find {

class Scan {
 public:
  /// A sample is off the target only by `its_caution` times its interval.
  Scan(Trials& its_trials, double its_caution);

  Side side(const Sample& sample) const;
  std::vector<Bracket> brackets() const;
  /// Those that have the figure.
  Samples known() const;
  /// The figure may cross the target just before it ceases to exist, as a gain does near a hash
  /// power of 0. Until a crossing shows, this takes samples ever nearer to such places.
  void look_near_gaps(int steps, const std::function<void(double)>& take);

  /// For samples that show no crossing, or several.
  Answer without_one_crossing() const;
  /// For a figure that is exactly on target between two values, and passes it there.
  Answer over_a_stretch(double from, double to) const;
  Answer hidden_near(double x) const;
  /// An infinite end of the interval is one that lies outside the range.
  Answer found(core::Estimate value, bool is_edge) const;

  Trials& trials;
  const Settings& settings;
  const Range range;
  const core::Estimate target;
  const double caution;
  Samples samples;

 private:
  Answer failed(std::string reason, std::optional<double> near = std::nullopt) const;
  Answer without_crossing() const;
  std::string text_of(double x) const;
  std::string figure_text(double y) const;

  std::string subject_;  ///< such as "The overall stale rate"
};

}  // namespace hashrace::sim::find
