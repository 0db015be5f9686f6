#include "sim/show/case.hpp"

#include <fmt/format.h>

#include "sim/show/number_format.hpp"
#include "sim/show/selection.hpp"

namespace hashrace::sim {
namespace {

Field measure_field(const Case& of, const Measure& measure, std::string path, Json value) {
  if (!is_per_miner(measure.scope)) return of.at(std::move(path), std::move(value));
  return of.row ? of.of_miner(path, std::move(value)) : Field();
}

Cases cases_among(const Shown& shown, std::size_t point, const PointResult& rows) {
  Cases all;
  all.are_miners = true;
  Case next(shown, point);
  next.rows = &rows;
  for (next.row = 0; next.row < rows.miners.size(); ++*next.row) all.push_back(next);
  return all;
}

}  // namespace

Case::Case(const Shown& of, std::size_t at, const std::string& miner_name) : Case(of, at) {
  const auto found = std::ranges::find(rows->miners, miner_name, &MinerResult::name);
  if (found != rows->miners.end()) row = found - rows->miners.begin();
}

Value Case::operator[](const Measure& measure) const {
  if (is_per_miner(measure.scope) && !row) return {};
  Value value = is_per_miner(measure.scope) ? rows->of(measure, *row) : result().of(measure);
  const auto& run = result().run;
  if (value.simulated && run && !run->has_intervals && measure.scope != Scope::analysis)
    value.simulated->high = core::never;
  // A gain can also be what is left of it where `find` has sought its zero.
  const double error = measure.kind == Kind::gain ? 1e-10 : measure.kind == Kind::loss ? 1e-14 : 0;
  if (value.theory && std::max(-value.theory->low, value.theory->high) < error)
    value.theory = exactly(0);
  // An amount of money by a formula that does not hold can even have the wrong sign.
  if (measure.counts_pay && !result().theory.is_formula) value.formula.reset();
  if (measure.refinement.is_exact && value.refined) value.theory = exactly(*value.refined);
  if (measure.source.label == by_theory_alone.label && value.formula)
    value.theory = exactly(*std::exchange(value.formula, std::nullopt));
  return value;
}

Field Case::simulated(const Measure& measure) const {
  return measure_field(*this, measure, json_path(measure, true),
                       estimate_json((*this)[measure].simulated));
}

Field Case::formula(const Measure& measure) const {
  return measure_field(*this, measure, json_path(measure, false),
                       number_json((*this)[measure].formula));
}

Field Case::expected(const Measure& measure) const {
  const std::optional<Band> band = (*this)[measure].theory;
  const bool has_own = measure.theory != nullptr;
  if (!band && !has_own && !measure.refinement.is_exact) return formula(measure);
  const std::string path = has_own                       ? theory_path(measure)
                           : measure.refinement.is_exact ? refined_path(measure)
                                                         : json_path(measure, false);
  return measure_field(
      *this, measure, path,
      band ? Json{{"value", band->value}, {"low", band->low}, {"high", band->high}} : Json());
}

Field Case::best(const Measure& measure) const {
  return shown->was_run() && measure.estimate != nullptr ? simulated(measure) : expected(measure);
}

Field Case::field(std::string_view path) const {
  constexpr std::string_view keys = "scenario.";
  if (path.starts_with(keys))
    return at(std::string(path), shown->setting(point, path.substr(keys.size())));
  for (const Finding& finding : result().findings) {
    if (!is_within(path, finding.path)) continue;
    const Field whole = at(std::string(finding.path), Json::parse(finding.json));
    return path == finding.path ? whole : whole[path.substr(finding.path.size() + 1)];
  }
  return at(std::string(path), Json());
}

Field Case::of_miner(std::string_view path, Json value) const {
  return at(fmt::format("{}.{}.{}", rows == &result() ? "miners" : "groups", row.value(), path),
            std::move(value));
}

Field Case::power() const {
  const Field spent = simulated(measure_named("work_share", true));
  return spent ? spent["mean"] : of_miner("hash_share", miner().hash_share);
}

std::string Case::label() const {
  const MinerResult& own = miner();
  if (own.members == 1) return own.name;
  // A count after a list of names would read as the last one's.
  const bool is_list = own.name.find(", ") != std::string::npos;
  return fmt::format(fmt::runtime(is_list ? "{} ({})" : "{} × {}"), own.name, whole(own.members));
}

Phrase Case::name() const {
  const MinerResult& own = miner();
  Phrase text = as_text(of_miner("name", own.name));
  if (own.members == 1) return text;
  return phrase(own.alike ? "each of {} ({})" : "the mean of {} ({})",
                as_count(of_miner("members", own.members), "miner"), text);
}

Phrase Case::point_label() const {
  return {Quote::Kind::point, Selection(*shown).label(point), at("set", Json())};
}

Phrase Case::place() const {
  return shown->is_sweep() ? phrase(" at {}", point_label()) : Phrase();
}

Cases Cases::of_points(const Shown& shown) {
  Cases all;
  for (std::size_t point = 0; point < shown.size(); ++point) all.emplace_back(shown, point);
  return all;
}

Cases Cases::of_miners(const Shown& shown, std::size_t point) {
  const PointResult& result = shown[point];
  return cases_among(shown, point, result.groups.empty() ? result : result.groups.front());
}

Cases Cases::per_miner(const Shown& shown) {
  if (!shown.is_sweep()) return of_miners(shown, 0);
  Cases all;
  all.follow_miner = true;
  for (std::size_t point = 0; point < shown.size(); ++point)
    all.emplace_back(shown, point, shown.followed);
  return all;
}

Cases Cases::unmixed(const Shown& shown) {
  Cases all = per_miner(shown);
  if (std::ranges::all_of(all.front().rows->miners, &MinerResult::alike)) return all;
  all = cases_among(shown, 0, shown[0]);
  std::ranges::stable_sort(all, {}, [](const Case& each) { return each.miner().hash_share; });
  return all;
}

bool comes_before(const Case& first, const Case& second) {
  const auto differs = [&](const SweptKey& axis) {
    return axis.index_at(first.point) != axis.index_at(second.point);
  };
  const std::vector<SweptKey>& axes = first.shown->axes;
  if (std::ranges::count_if(axes, differs) != 1) return false;
  const SweptKey& axis = *std::ranges::find_if(axes, differs);
  return !axis.numbers.empty() &&
         axis.numbers[axis.index_at(first.point)] < axis.numbers[axis.index_at(second.point)];
}

Phrase points_where(const Shown& shown, std::size_t count, std::string path, Json equal_to) {
  const Field field({std::nullopt, std::move(path)}, Json());
  return phrase("{} of the {} points",
                Phrase(Quote::Kind::tally, whole(count), field, std::move(equal_to)),
                Phrase(Quote::Kind::tally, whole(shown.size()), Field()));
}

}  // namespace hashrace::sim
