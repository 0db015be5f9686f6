#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "sim/show/measures.hpp"
#include "sim/show/page.hpp"

namespace hashrace::sim {
namespace {

/// The position of `name` among those known.
std::size_t choose(const std::string& name, const std::vector<std::string>& known,
                   std::string_view what) {
  const auto found = std::ranges::find(known, name);
  if (found != known.end()) return found - known.begin();
  const std::vector<std::string_view> names(known.begin(), known.end());
  const auto longer = std::ranges::find_if(
      names, [&](std::string_view each) { return each.starts_with(name + "_"); });
  throw std::invalid_argument(
      printable(fmt::format("there is no {} {}; {}", what, quote(name),
                            names.empty()           ? "this result has none"
                            : longer != names.end() ? "did you mean " + quote(*longer) + "?"
                                                    : suggest(name, names))));
}

std::string swept_text(const Json& value) {
  if (value.is_number_float()) return fmt::format("{:.10g}", value.get<double>());
  if (!value.is_string()) return value.dump();
  const Json parsed = Json::parse(value.get<std::string>(), nullptr, false);
  return parsed.is_structured() ? parsed.dump() : value.get<std::string>();
}

Selection select(const Shown& shown, const Json& at) {
  Selection part(shown);
  std::vector<std::string> paths(shown.axes.size());
  std::ranges::transform(shown.axes, paths.begin(), &SweptKey::path);
  for (auto wanted = at.begin(); wanted != at.end(); ++wanted) {
    const SweptKey& key = shown.axes[choose(wanted.key(), paths, "swept key")];
    std::vector<std::string> texts(key.values.size());
    std::ranges::transform(key.values, texts.begin(), swept_text);
    const std::size_t index =
        choose(swept_text(*wanted), texts, fmt::format("point with {} at", key.path));
    std::erase_if(part.points, [&](std::size_t point) { return key.index_at(point) != index; });
  }
  return part;
}

void select_miners(Selection& part, const std::vector<std::string>& wanted) {
  std::vector<std::string> names;
  std::set<std::string_view> seen;
  for (const std::size_t point : part.points) {
    for (const MinerResult& miner : (*part.shown)[point].miners) {
      if (seen.insert(miner.name).second) names.push_back(miner.name);
    }
  }
  for (const std::string& name : wanted) {
    if (!seen.contains(name)) choose(name, names, "miner called");
  }
  part.miners = wanted;
}

/// The measures' own, and the analyses'.
std::vector<std::pair<std::string, NamedChart>> named_charts(const Repertoire& repertoire) {
  std::vector<std::pair<std::string, NamedChart>> all;
  all.reserve(repertoire.measures.size());
  for (const Measure* measure : repertoire.measures)
    all.emplace_back(public_name(*measure), NamedChart{.drawing = measure_drawing(*measure)});
  for (const TopicSource& source : repertoire.topics) {
    for (const NamedChart& chart :
         source.charts != nullptr ? source.charts() : std::span<const NamedChart>())
      all.emplace_back(chart.name, chart);
  }
  return all;
}

std::vector<NamedChart> candidates(const Shown& shown, const std::optional<std::string>& name) {
  std::vector<NamedChart> found;
  if (!name) {
    const Page page(shown);
    for (const Topic& topic : page.topics()) {
      for (const Drawing& drawing : topic.drawings) {
        if (drawing.chart) found.push_back({.drawing = drawing});
      }
    }
    return found;
  }
  const auto all = named_charts(shown.repertoire);
  std::vector<std::string> names;
  for (const auto& [known, chart] : all) {
    // The CSV's spellings, such as chain_stale_rate, serve too.
    std::string flat = known;
    std::ranges::replace(flat, '.', '_');
    names.push_back(flat == *name ? flat : known);
  }
  return {all[choose(*name, names, "measure")].second};
}

}  // namespace

Json requested_chart(const Shown& shown, const ChartRequest& request) {
  const std::vector<NamedChart> charts = candidates(shown, request.name);
  for (const NamedChart& named : charts) {
    const Drawing& drawing = named.drawing;
    Selection part = select(shown, request.at);
    if (request.x) {
      std::vector<std::string> paths;
      for (const std::size_t axis : part.varied()) paths.push_back(shown.axes[axis].path);
      if (drawing.span != Span::across || paths.empty()) {
        if (!request.name && !paths.empty()) continue;
        throw std::invalid_argument(
            "x names a swept key, and here none goes on the horizontal axis");
      }
      part.across = part.varied()[choose(*request.x, paths, "swept key")];
    }
    if (request.miners && drawing.per_miner) {
      select_miners(part, *request.miners);
    } else if (request.miners && !request.name) {
      continue;
    } else if (request.miners && drawing.span == Span::across) {
      throw std::invalid_argument(quote(*request.name) +
                                  " is of the whole race, so leave out `miners`");
    }
    if (Chart chart = drawing.chart(part);
        !chart.is_empty() || (request.name && chart.may_be_empty))
      return chart_json(std::move(chart), part);
    if (!named.lacking.empty()) throw std::invalid_argument(std::string(named.lacking));
  }
  std::vector<std::string> present;
  for (const Measure* measure : shown.repertoire.measures) {
    if (shown.has(*measure)) present.push_back(public_name(*measure));
  }
  if (present.empty())
    throw std::invalid_argument("this result has nothing to draw, as no theory applies; run it");
  throw std::invalid_argument(printable(
      fmt::format("this result has no {}{}; it has: {}", quote(request.name.value_or("chart")),
                  request.miners ? " for those miners" : "", fmt::join(present, ", "))));
}

}  // namespace hashrace::sim
