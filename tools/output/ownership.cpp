#include "tools/output/ownership.hpp"

#include <fmt/format.h>

#include <fstream>

#include "sim/estimate/json_values.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {
namespace {

constexpr const char* foreign = "is not hashrace's";

/// Enough for the headings of a CSV, the head of a page, or a block of a trace.
std::string start_of(const std::filesystem::path& path) {
  std::string text(std::size_t{1} << 16U, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(text.data(), std::ssize(text));
  text.resize(file.gcount());
  return text;
}

/// Only a result's format, its scenario's name and its verdict. The rest may be gigabytes.
sim::Json outline_of(const std::filesystem::path& path) {
  const auto keep = [](int depth, sim::Json::parse_event_t event, const sim::Json& key) {
    if (event != sim::Json::parse_event_t::key) return true;
    return depth == 1 ? key == "format" || key == "scenario" || key == "validation"
                      : depth == 2 && (key == "name" || key == "verdict");
  };
  std::ifstream file(path, std::ios::binary);
  return sim::Json::parse(file, keep, /*allow_exceptions=*/false);
}

std::string of_another(const sim::Json& name) {
  return "is of the scenario " + sim::quote(name.get<std::string>());
}

}  // namespace

std::optional<Obstacle> obstacle_to_result(const std::filesystem::path& folder,
                                           const std::string& name, bool was_run, bool resumes) {
  const bool has_result = OutputFile::would_replace(folder / json_name);
  if (has_result) {
    const sim::Json stored = outline_of(folder / json_name);
    const sim::Json& its_name = sim::value_at(stored, "scenario.name");
    if (!stored.contains("format") || !its_name.is_string()) return {{folder / json_name, foreign}};
    if (its_name != name) return {{folder / json_name, of_another(its_name)}};
    if (stored.contains("validation") && !was_run)
      return {{folder / json_name, "holds a run, and this result is only solved"}};
  }
  for (const auto& [file, mark] : {std::pair{csv_name, "name,transactions,delay,"},
                                   {report_name, "<title>hashrace report</title>"}}) {
    if (!OutputFile::would_replace(folder / file)) continue;
    if (start_of(folder / file).find(mark) == std::string::npos) return {{folder / file, foreign}};
    if (!has_result && !resumes)
      return {{folder / file, fmt::format("has no {} beside it to say whose it is", json_name)}};
  }
  return std::nullopt;
}

std::optional<Obstacle> obstacle_to_trace(const std::filesystem::path& path,
                                          const std::string& name) {
  if (!OutputFile::would_replace(path)) return std::nullopt;
  const std::string text = start_of(path);
  const auto block = sim::Json::parse(text.substr(0, text.find('\n')), nullptr, false);
  const sim::Json& its_name = sim::value_at(block, "scenario");
  if (!block.contains("parent") || !its_name.is_string())
    return {{path, "is no trace of this scenario"}};
  if (its_name != name) return {{path, of_another(its_name)}};
  return std::nullopt;
}

}  // namespace hashrace::tools
