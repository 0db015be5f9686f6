#include "sim/show/shown.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>

#include <numeric>
#include <set>

#include "sim/prepare/grouping.hpp"
#include "sim/scenario/vocabulary.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

bool takes_prefix(Quantity quantity) {
  return quantity == Quantity::bytes || quantity == Quantity::bandwidth;
}

/// In the largest unit that gives it exactly, or else rounded to so many digits.
std::string swept_time_text(double seconds, int digits) {
  for (auto unit = time_unit_for(seconds); unit.second >= 1; unit = time_unit_for(unit.second)) {
    const double hundredths = 100 * seconds / unit.second;
    if (std::abs(hundredths - std::round(hundredths)) < 1e-9)
      return fmt::format("{} {}", brief_figure(hundredths / 100, 12), unit.first);
    if (unit.second == 1) break;
  }
  return time_text(seconds, digits);
}

std::string quantity_text(const Json& value, Quantity quantity, int digits) {
  const auto number = value.get<double>();
  if (quantity == Quantity::seconds) return swept_time_text(number, digits);
  if (takes_prefix(quantity)) {
    const auto [unit, size] = prefixed_unit(number, quantity == Quantity::bytes);
    return fmt::format("{} {}", brief_figure(number / size, digits), unit);
  }
  return value.is_number_integer() ? value.dump() : fmt::format("{:.10g}", number);
}

std::vector<Outline> outlines_of(const Study& study, const StudyResult& result) {
  std::vector<Outline> outlines;
  for (std::size_t point = 0; point < study.points.size(); ++point) {
    const Scenario& scenario = scenario_of(study, result, point);
    Outline& outline = outlines.emplace_back(Outline{resolved_outline(scenario)});
    for (const MinerGroup& group : scenario.groups) {
      outline.add({group.member_name(0), group.has_schedule(), !group.later_strategies.empty(),
                   group.hop.has_value(), group.timestamps.lies(), group.split});
    }
  }
  return outlines;
}

std::vector<SweptKey> axes_of(const Study& study) {
  std::vector<SweptKey> axes;
  for (std::size_t axis = 0; axis < study.axes.size(); ++axis) {
    const std::string& path = study.axes[axis].path;
    const std::size_t stride = point_count(std::span(study.axes).subspan(axis + 1));
    std::vector<Json> values;
    for (std::size_t point = 0; values.size() < study.axes[axis].values.size(); point += stride)
      values.push_back(point_settings(study, point, resolved(study.points[point])).at(path));
    axes.emplace_back(path, std::move(values),
                      path.ends_with(".hash_power") && study.points.front().writes_percent_signs,
                      study.points.front().vocabulary->keys);
  }
  return axes;
}

}  // namespace

SweptKey::SweptKey(std::string its_path, std::vector<Json> its_values, bool percentages,
                   const KeySet& keys)
    : path(std::move(its_path)), values(std::move(its_values)) {
  const AxisLabel label = label_of(path, keys);
  name = label.name;
  brief = label.brief;
  if (name == path && !concerns_one_miner(path)) {
    name = capitalised(brief);
    std::ranges::replace(name, '_', ' ');
  }
  unit = percentages ? "%" : label.unit;
  const Key* key = key_at(path, keys);
  const Quantity quantity = key != nullptr ? key->domain.quantity : Quantity::none;
  for (const Json& value : values) {
    texts.push_back(compound_text(path, value, keys));
    if (value.is_number()) numbers.push_back(value.get<double>() / (percentages ? 100 : 1));
  }
  word_numbers(quantity, percentages ? "%" : "");
  if (path.ends_with(".risk") || path.ends_with(".precision") ||
      (path.ends_with(".tolerance") && !path.starts_with("market.")))
    word_as_percentages();
  if (numbers.size() < values.size() || path == "seed") numbers.clear();
  if (numbers.empty() || !takes_prefix(quantity)) return;
  const auto [prefixed, size] =
      prefixed_unit(std::ranges::max(numbers), quantity == Quantity::bytes);
  unit = prefixed;
  for (double& number : numbers) number /= size;
}

void SweptKey::word_numbers(Quantity quantity, std::string_view sign) {
  for (const int digits : {4, 6, 10}) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i].is_number())
        texts[i] = quantity_text(values[i], quantity, digits) + std::string(sign);
    }
    if (std::set(texts.begin(), texts.end()).size() == texts.size()) return;
  }
}

void SweptKey::word_as_percentages() {
  unit = "%";
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i].is_number()) texts[i] = fmt::format("{:.10g}%", 100 * values[i].get<double>());
  }
}

std::string SweptKey::label_at(std::size_t point) const {
  const Json& value = values[index_at(point)];
  const bool speaks =
      brief.empty() || value.is_string() || (value.is_structured() && !value.empty());
  return (speaks ? "" : brief + " = ") + texts[index_at(point)];
}

void Outline::add(const Entry& entry) {
  if (const std::string& first = entry.first_member; entry.split > 1)
    splits.push_back({entries, first.substr(0, first.rfind('-')), entry.split});
  if (entries++ < most_rows_of_miners) firsts.push_back(entry.first_member);
  scheduled |= entry.has_schedule;
  strategies_change |= entry.changes_strategy;
  has_liars |= entry.lies;
  if (entry.hops && hopper.empty()) hopper = entry.first_member;
}

Shown::Shown(const Study& study, const StudyResult& of, const Repertoire& all)
    : Shown(of, outlines_of(study, of), axes_of(study), all) {}

Shown::Shown(const StudyResult& of, std::vector<Outline> its_outlines,
             std::vector<SweptKey> its_axes, const Repertoire& all)
    : result(of), repertoire(all), outlines(std::move(its_outlines)), axes(std::move(its_axes)) {
  has_deviants_ = any([&](std::size_t point) {
    return std::ranges::any_of((*this)[point].miners, &MinerResult::deviant);
  });
  if (!any([&](std::size_t point) { return setting(point, "chain.coin").is_null(); })) {
    const Field coin = common_setting("chain.coin");
    coin_ = coin ? coin.json().get<std::string>() : "coins";
  }
  name_first_provider();
  word_swept_target();
  for (SweptKey& axis : axes) axis.unit = in_coin(axis.unit);
  name_axes();
  choose_followed();
}

void Shown::name_first_provider() {
  const auto name_at = [&](std::size_t point) {
    const Json& providers = setting(point, "market.providers");
    return providers.empty() ? Json() : value_at(providers.front(), "name");
  };
  const Json name = name_at(0);
  if (!name.is_string() || any([&](std::size_t point) { return name_at(point) != name; })) return;
  first_provider = {{std::nullopt, "scenario.market.providers.0.name"}, name};
  provider_share_title = "Share of " + name.get<std::string>();
}

/// It has the unit of the figure that is to meet it.
void Shown::word_swept_target() {
  const auto axis = std::ranges::find(axes, "find.equals", &SweptKey::path);
  if (axis == axes.end() || !common_setting("find.where")) return;
  const Json found = found_at((*this)[0], "find");
  const Json& unit = value_at(found, "figure_unit");
  if (!unit.is_string()) return;
  axis->unit = unit.get<std::string>();
  if (axis->unit.starts_with('%')) axis->word_as_percentages();
  if (axis->unit == "s") axis->word_numbers(Quantity::seconds, "");
}

/// A heading is as few of the path's last steps as tell it from the other axes.
void Shown::name_axes() {
  std::size_t stride = size();
  for (SweptKey& axis : axes) {
    axis.stride = stride /= axis.values.size();
    axis.heading = axis.path;
    for (std::size_t dot = axis.path.find('.'); dot != std::string::npos;
         dot = axis.path.find('.', dot + 1)) {
      const auto ends_alike = [&](const SweptKey& each) {
        return each.path.ends_with(axis.path.substr(dot));
      };
      if (std::ranges::count_if(axes, ends_alike) == 1) axis.heading = axis.path.substr(dot + 1);
    }
    if (axis.heading.find('.') != std::string::npos) axis.brief = axis.heading;
    if (axis.heading == "count" && axis.path.starts_with("market.providers."))
      axis.heading = axis.brief;
  }
}

void Shown::choose_followed() {
  const std::vector<MinerResult>& miners = result.points.back().miners;
  const Outline& outline = outlines.back();
  for (SweptKey& axis : axes) {
    if (concerns_every_miner(axis.path) && axis.name != axis.path && miners.size() > 1)
      axis.name += axis.path.ends_with(".count") || axis.path.ends_with(".split")
                       ? " in each entry"
                       : " of every miner";
    if (!concerns_one_miner(axis.path)) continue;
    const std::string_view rest = std::string_view(axis.path).substr(axis.path.find('.') + 1);
    std::string swept;
    const auto consider = [&](std::string_view entry, const std::string& miner) {
      if (rest.starts_with(entry) && rest.substr(entry.size()).starts_with('.') &&
          miner.size() > swept.size())
        swept = miner;
    };
    for (std::size_t i = 0; i < outline.firsts.size(); ++i)
      consider(std::to_string(i), outline.firsts[i]);
    for (const MinerResult& miner : miners) {
      consider(miner.name, miner.name);
      if (miner.name.ends_with("-1"))
        consider(std::string_view(miner.name).substr(0, miner.name.size() - 2), miner.name);
    }
    if (followed.empty()) followed = swept;
    if (outline.entries > 1 && !swept.empty() && axis.name != axis.path &&
        !axis.path.ends_with(".count"))
      axis.name += " of " + swept;
  }
  if (!followed.empty()) return;
  const auto deviant = std::ranges::find_if(miners, &MinerResult::deviant);
  followed = deviant != miners.end() ? deviant->name : outline.hopper;
  if (!followed.empty()) return;
  const Column& profit = result.points.back().column(measure_named("profit_per_hour", true));
  const auto billed = std::ranges::find(profit.applies, true) - profit.applies.begin();
  followed = miners.at(billed).name;
}

Field Shown::common_setting(std::string_view path) const {
  Json common;
  for (std::size_t point = 0; point < size(); ++point) {
    const Json& own = setting(point, path);
    if (common.is_null()) common = own;
    if (!own.is_null() && own != common) return {};
  }
  return {{std::nullopt, fmt::format("scenario.{}", path)}, common};
}

std::string Shown::in_coin(std::string words) const {
  if (!coin_.empty()) boost::replace_all(words, reward_unit, coin_);
  return words;
}

Field Shown::verdict(const Validation& validation) const {
  return {{std::nullopt, fmt::format("validation.{}", validation.kind->name)},
          {{"verdict", validation.word()},
           {"p_value", validation.p_value},
           {"summary", validation.summary},
           {"partial", validation.partial},
           {"untested", validation.untested}}};
}

bool Shown::any(const std::function<bool(std::size_t)>& test) const {
  for (std::size_t point = 0; point < size(); ++point) {
    if (test(point)) return true;
  }
  return false;
}

bool Shown::has(const Measure& measure) const {
  return any([&](std::size_t point) {
    const Column& column = (*this)[point].column(measure);
    const auto some = [](const auto& values) {
      return std::ranges::any_of(values, [](const auto& each) { return each.has_value(); });
    };
    return some(column.simulated) || some(column.formula) || !column.theory.empty();
  });
}

std::vector<std::size_t> leading_miners(const PointResult& point, std::size_t count) {
  std::vector<std::size_t> order(point.miners.size());
  std::iota(order.begin(), order.end(), 0);
  if (order.size() <= count) return order;
  std::ranges::nth_element(
      order, order.begin() + static_cast<std::ptrdiff_t>(count), {}, [&](std::size_t i) {
        return std::tuple(!point.miners[i].deviant(), -point.miners[i].hash_share, i);
      });
  order.resize(count);
  std::ranges::sort(order);
  return order;
}

std::vector<std::size_t> evenly(std::size_t size, std::size_t count) {
  std::vector<std::size_t> chosen(std::min(size, count));
  for (std::size_t i = 1; i < chosen.size(); ++i) chosen[i] = i * (size - 1) / (chosen.size() - 1);
  return chosen;
}

}  // namespace hashrace::sim
