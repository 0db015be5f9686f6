#include <cmath>

#include "core/event_queue.hpp"
#include "sim/analysis/find/scan.hpp"

namespace hashrace::sim::find {
namespace {

constexpr int most_steps = 80;

/// Its samples are the theory's values, as if they were exact.
class TheorySearch : public Scan {
 public:
  explicit TheorySearch(Trials& all) : Scan(all, 1) {}

  Answer answer() {
    const std::vector<double> grid = range.grid();
    trials.predict(grid);
    for (const double x : grid) take(x);
    if (known().empty()) return lacking();
    look_near_gaps(4, [&](double x) { take(x); });
    if (brackets().empty() && !why_none_.empty()) return lacking();
    if (brackets().size() != 1) {
      Answer none = without_one_crossing();
      none.never_crosses = brackets().empty();
      return none;
    }
    const Bracket first = brackets().front();
    Bracket bracket = first;
    double x = narrowed(bracket, target.mean, [&](double each) {
      const Sample sample = take(each);
      return sample.y && !first.is_edge ? blurred(sample, doubt_at(each)) : sample;
    });
    if (!is_narrow(bracket) && !prediction_at(x).theory) return lacking();
    if (!is_narrow(bracket)) x = place_of_level(known(), target.mean, x).value_or(x);
    if (bracket.is_edge && !first.is_edge) {
      Bracket back{bracket.other, first.other, true};
      const double start = narrowed(back, target.mean, [&](double each) { return take(each); });
      if (x - start > (range.whole ? 0 : 4 * range.resolution(x))) return over_a_stretch(start, x);
    }
    const bool is_edge = first.is_edge && bracket.is_edge;
    const bool is_stretch = is_edge && x != range.low && x != range.high;
    if (is_stretch && range.whole) x = std::max(bracket.other.x, bracket.off.x);
    const bool rises = (first.off.y->mean > target.mean) == (first.off.x > first.other.x);
    const bool is_exact =
        doubt_at(bracket.off.x) <= 1e-9 * (std::abs(target.mean) + (is_edge ? 1 : 0));
    const auto end = [&](int direction) {
      const bool into_stretch = is_edge && (direction > 0) == (first.other.x > first.off.x);
      return is_exact || into_stretch ? x : end_of_band(x, rises, direction);
    };
    Answer whole = found({x, std::min(x, end(-1)), std::max(x, end(1))}, is_stretch);
    const auto rise_of = [](const Bracket& each) {
      return std::abs(each.off.y->mean - each.other.y->mean);
    };
    whole.jumps = !range.whole && !is_stretch && is_narrow(bracket) &&
                  rise_of(bracket) > rise_of(first) / 10 && !is_narrow(first);
    whole.start = {x, is_edge ? bracket.off.x - bracket.other.x : 0};
    return whole;
  }

 private:
  Prediction prediction_at(double x) { return trials.predict({&x, 1}).front(); }

  static Sample exact(double x, double y) { return {x, core::Estimate{y, y, y}}; }

  Sample take(double x) {
    const Prediction predicted = prediction_at(x);
    if (predicted.has_figure && !predicted.theory) why_none_ = predicted.why_not;
    const Sample sample = predicted.theory ? exact(x, predicted.theory->value) : Sample{x};
    insert(samples, sample);
    return sample;
  }

  /// The width of the theory's band and of the target's interval together.
  double doubt_at(double x) {
    const Band band = prediction_at(x).theory.value();
    return band.high - band.low + (target.high - target.low);
  }

  /// Each value costs the set-up of a race, so a small part of the doubt is near enough.
  Sample blurred(const Sample& sample, double doubt) const {
    const double slack = range.whole ? 0 : doubt / 200;
    return {sample.x,
            core::Estimate{sample.y->mean, sample.y->mean - slack, sample.y->mean + slack}};
  }

  double narrowed(Bracket& bracket, double level, const std::function<Sample(double)>& at) const {
    return narrow(bracket, range, level, 1, most_steps, at);
  }

  bool is_narrow(const Bracket& bracket) const {
    return std::abs(bracket.off.x - bracket.other.x) <= 2 * range.resolution(bracket.off.x);
  }

  Answer lacking() const {
    if (why_none_.empty()) return without_one_crossing();
    Answer answer = without_one_crossing();
    answer.reason = why_none_ + " Only a run can find the value.";
    return answer;
  }

  /// The last value in a direction at which the theory's band and the target's interval, added in
  /// squares, still meet. It is infinite if that lies beyond the range.
  double end_of_band(double x, bool rises, int direction) {
    const bool upper = rises == (direction > 0);
    const double error = upper ? target.high - target.mean : target.mean - target.low;
    const auto excess_at = [&](double each) {
      take(each);
      const auto band = prediction_at(each).theory;
      if (!band) return Sample{each};
      const double doubt = upper ? band->value - band->low : band->high - band->value;
      return exact(each, (upper ? 1 : -1) * (band->value - target.mean) - std::hypot(doubt, error));
    };
    Samples outward = known();
    if (direction < 0) std::ranges::reverse(outward);
    std::optional<Sample> inner;
    for (const Sample& sample : outward) {
      const Sample own = excess_at(sample.x);
      if (direction * (sample.x - x) <= 0 || own.y->mean <= 0) {
        inner = own;
        continue;
      }
      if (!inner || inner->y->mean >= 0) return inner ? inner->x : x;
      Bracket bracket{*inner, own};
      const double end = narrowed(bracket, 0, [&](double each) {
        const Sample next = excess_at(each);
        return next.y ? blurred(next, -inner->y->mean) : next;
      });
      return std::abs(end - x) < range.resolution(x) && !range.whole ? x : end;
    }
    return inner && side_of(*inner, 0) == Side::on ? inner->x : direction * core::never;
  }

  std::string why_none_;
};

}  // namespace

Answer seek_by_theory(Trials& trials) { return TheorySearch(trials).answer(); }

}  // namespace hashrace::sim::find
