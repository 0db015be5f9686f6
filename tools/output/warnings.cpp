#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_set>

#include "sim/scenario/resolved.hpp"
#include "sim/show/number_format.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

using NotesByPoint = std::vector<std::vector<std::string_view>>;

/// Notes of several points that differ only in their numbers are told once, at the first point.
void tell_kinds(const SettingsAt& settings_at, const NotesByPoint& notes, const Sink& tell) {
  struct Kind {
    std::string_view first;
    std::size_t point;
    std::size_t count = 0;
    bool varies = false;
  };
  std::vector<Kind> kinds;
  std::map<std::pair<std::string, std::size_t>, std::size_t> kind_of;
  for (std::size_t point = 0; point < notes.size(); ++point) {
    std::map<std::string, std::size_t> alike;
    for (const std::string_view note : notes[point]) {
      std::string wording(note);
      std::erase_if(wording, [](char c) { return (c >= '0' && c <= '9') || c == '.'; });
      const auto [known, added] = kind_of.try_emplace({wording, alike[wording]++}, kinds.size());
      Kind& kind = added ? kinds.emplace_back(Kind{note, point}) : kinds[known->second];
      kind.varies |= note != kind.first;
      ++kind.count;
    }
  }
  for (const Kind& kind : kinds) {
    std::string text(kind.first);
    if (notes.size() > 1 && (kind.varies || kind.count < notes.size())) {
      text += fmt::format(
          " (at {}{})",
          sim::describe_settings(settings_at(kind.point), sim::catalogue().vocabulary.keys),
          kind.count > 1 ? "; likewise at " + sim::counted(kind.count - 1, "more point") : "");
    }
    tell(sim::printable(text));
  }
}

}  // namespace

void tell_warnings(const sim::Study& study, const Sink& tell) {
  NotesByPoint notes;
  std::unordered_set<std::string_view> noted;
  for (const sim::Scenario& point : study.points) {
    auto& own = notes.emplace_back();
    for (const sim::Note& note : point.notes) noted.insert(own.emplace_back(note.warning));
  }
  for (const std::string& warning : study.warnings) {
    if (!noted.contains(warning)) tell(warning);
  }
  tell_kinds(settings_of(study), notes, tell);
}

void tell_warnings(const sim::Study& study, const sim::StudyResult& result, const Sink& tell) {
  NotesByPoint notes;
  for (std::size_t point = 0; point < result.points.size(); ++point) {
    // A result's notes begin with those of its scenario.
    const auto later =
        std::span(result.points[point].notes).subspan(study.points[point].notes.size());
    notes.emplace_back(later.begin(), later.end());
  }
  tell_kinds(settings_of(study), notes, tell);
}

void tell_notes(const sim::StudyResult& result, const SettingsAt& settings_at, const Sink& tell) {
  NotesByPoint notes;
  for (const sim::PointResult& point : result.points)
    notes.emplace_back(point.notes.begin(), point.notes.end());
  tell_kinds(settings_at, notes, tell);
}

}  // namespace hashrace::tools
