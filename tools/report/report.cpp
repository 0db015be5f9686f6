#include "tools/report/report.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tools/assets.hpp"

namespace hashrace::tools {
namespace {

/// With no '<' in it, the data cannot end its script element.
void write_escaped(std::string_view json, const Sink& sink) {
  for (std::size_t at = 0; (at = json.find('<')) != std::string_view::npos;) {
    sink(json.substr(0, at));
    sink("\\u003c");
    json.remove_prefix(at + 1);
  }
  sink(json);
}

std::string_view asset(std::string_view name) {
  const auto found = std::ranges::find(report_assets(), name, &Asset::name);
  if (found == report_assets().end())
    throw std::logic_error("no report asset " + std::string(name));
  return found->content;
}

void write_page(const sim::Page& shown, const sim::Json& scenario, const SettingsAt& settings_at,
                const Sink& sink) {
  sim::Json content = page_json(shown, true);
  content["notes"] = sim::Json::array();
  tell_notes(shown.shown().result, settings_at,
             [&](std::string_view note) { content["notes"].push_back(note); });
  // In the page, {{scenario}} and {{page}} stand for data, and {{NAME}} for another asset.
  std::string_view page = asset("page.html");
  for (std::size_t open = 0; (open = page.find("{{")) != std::string_view::npos;) {
    const std::size_t close = page.find("}}", open);
    const std::string_view name = page.substr(open + 2, close - open - 2);
    sink(page.substr(0, open));
    if (name == "scenario" || name == "page") {
      write_escaped(name == "page" ? content.dump() : scenario.dump(), sink);
    } else {
      sink(asset(name));
    }
    page.remove_prefix(close + 2);
  }
  sink(page);
}

}  // namespace

void write_report(const sim::Study& study, const sim::StudyResult& result, const Sink& sink,
                  const sim::VerdictKind* tested) {
  const sim::Shown shown = shown_of(study, result);
  write_page(sim::Page(shown, tested), sim::resolved(study, result), settings_of(study), sink);
}

void write_report(const StoredResult& stored, const Sink& sink) {
  write_page(sim::Page(stored.shown()), stored.scenario(), stored.settings(), sink);
}

}  // namespace hashrace::tools
