#include "tools/report/report.hpp"

#include <algorithm>

#include "tools/assets.hpp"

namespace hashrace::tools {
namespace {

/// A page stays quick to open with this many miners, over all its points.
constexpr std::size_t miners_per_page = 10'000;
constexpr std::size_t least_miners_per_point = 8;

/// With no '<' in it, the data cannot end its script element.
void write_page_data(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  const auto escaping = [&](std::string_view json) {
    for (std::size_t at = 0; (at = json.find('<')) != std::string_view::npos;) {
      sink(json.substr(0, at));
      sink("\\u003c");
      json.remove_prefix(at + 1);
    }
    sink(json);
  };
  const std::size_t room = std::max(least_miners_per_point, miners_per_page / result.points.size());
  write_json(study, result, escaping, Abridgement{room});
}

std::string_view asset(std::string_view name) {
  const auto found = std::ranges::find(report_assets(), name, &Asset::name);
  if (found == report_assets().end())
    throw std::logic_error("no report asset " + std::string(name));
  return found->content;
}

}  // namespace

void write_report(const sim::Study& study, const sim::StudyResult& result, const Sink& sink) {
  // In the page, {{result}} stands for the data and {{NAME}} for another asset.
  std::string_view page = asset("page.html");
  for (std::size_t open = 0; (open = page.find("{{")) != std::string_view::npos;) {
    const std::size_t close = page.find("}}", open);
    const std::string_view name = page.substr(open + 2, close - open - 2);
    sink(page.substr(0, open));
    if (name == "result") {
      write_page_data(study, result, sink);
    } else {
      sink(asset(name));
    }
    page.remove_prefix(close + 2);
  }
  sink(page);
}

}  // namespace hashrace::tools
