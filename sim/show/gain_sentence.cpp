#include "sim/show/measures.hpp"

namespace hashrace::sim {
namespace {

/// A miner under the first tie rule of a sweep and under another, with all else the same.
struct Change {
  Case before;
  Case after;

  static Field gain(const Case& miner) { return miner.best(of_miner("gain")); }
  double size() const { return *gain(after).number() - *gain(before).number(); }
  /// Whether their intervals lie apart.
  bool is_clear() const {
    const Measured first = gain(before).estimate();
    const Measured second = gain(after).estimate();
    return first && second && (first->high < second->low || second->high < first->low);
  }
};

std::vector<Change> clear_changes(const Cases& points, const Selection& across_rules) {
  std::vector<Change> changes;
  for (const std::vector<std::size_t>& curve : across_rules.curves()) {
    for (const std::size_t point : std::span(curve).subspan(1)) {
      const Change change{points[curve.front()], points[point]};
      if (change.is_clear()) changes.push_back(change);
    }
  }
  return changes;
}

Phrase rule_at(const Case& point) { return as_text(point.field("scenario.chain.ties")); }

Phrase describe_change(const Change& change, const Selection& across_rules, std::string_view unit) {
  const auto& [before, after] = change;
  const Phrase place(Quote::Kind::point, across_rules.label(before.point),
                     before.at("set", Json()));
  return phrase("{} the gain of {} most at {}, from {} under {} to {} under {}",
                as_words(Change::gain(before), change.size() > 0 ? "raises" : "lowers"),
                before.name(), place, as_amount(Change::gain(before), unit), rule_at(before),
                as_percent(Change::gain(after)), rule_at(after));
}

}  // namespace

Phrase describe_gains(const Shown& shown) {
  const Measure gain = worded(shown, of_miner("gain"));
  Selection all(shown);
  for (const std::size_t axis : all.varied()) {
    if (shown.axes[axis].path == "chain.ties") all.across = axis;
  }
  Phrase range = range_sentence(shown, of_miner("gain"));
  if (!all.across || all.varied().size() < 2 || range.empty()) return range;
  const std::vector<Change> changes = clear_changes(Cases::per_miner(shown), all);
  if (changes.empty()) return Phrase("No difference between the tie rules shows.").then(range);
  const auto [fall, rise] = std::ranges::minmax(changes, {}, &Change::size);
  const Change& first = rise.size() > 0 ? rise : fall;
  return phrase(
      "Changing the tie rule {}{}.", describe_change(first, all, gain.unit),
      rise.size() > 0 && fall.size() < 0 ? phrase("; it {}", describe_change(fall, all, "%")) : "");
}

}  // namespace hashrace::sim
