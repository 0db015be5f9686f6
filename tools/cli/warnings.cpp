#include <fmt/format.h>

#include <algorithm>

#include "sim/scenario/resolved.hpp"
#include "tools/cli/cli.hpp"
#include "tools/output/number_format.hpp"

namespace hashrace::tools {
namespace {

/// Notes that differ only in their numbers are told once, at the first point that has one.
void tell_notes(const sim::Study& study, const sim::StudyResult& result) {
  struct Kind {
    std::string wording;
    std::string_view first;
    std::size_t point;
    std::size_t count = 0;
    bool varies = false;
  };
  std::vector<Kind> kinds;
  for (std::size_t point = 0; point < result.points.size(); ++point) {
    for (const std::string& note : result.points[point].notes) {
      std::string wording = note;
      std::erase_if(wording, [](char c) { return (c >= '0' && c <= '9') || c == '.'; });
      auto kind = std::ranges::find(kinds, wording, &Kind::wording);
      if (kind == kinds.end()) kind = kinds.insert(kind, {wording, note, point});
      kind->varies |= note != kind->first;
      ++kind->count;
    }
  }
  for (const Kind& kind : kinds) {
    std::string text(kind.first);
    if (study.is_sweep() && (kind.varies || kind.count < result.points.size())) {
      text += fmt::format(
          " (at {}{})", describe_point(study, kind.point),
          kind.count > 1 ? "; likewise at " + counted(kind.count - 1, "more point") : "");
    }
    tell("warning", sim::printable(text));
  }
}

bool same_outcome(const sim::PointResult& a, const sim::PointResult& b) {
  const auto of_miner = [](const sim::MinerResult& miner) {
    return std::tuple(miner.delay, miner.hash_share, miner.strategy, miner.found, miner.won);
  };
  return a.columns == b.columns && std::ranges::equal(a.miners, b.miners, {}, of_miner, of_miner);
}

/// Such as the delay per transaction, where no miner has any.
void tell_idle_axes(const sim::Study& study, const sim::StudyResult& result) {
  for (std::size_t axis = 0; axis < study.axes.size(); ++axis) {
    const std::size_t stride = sim::point_count(std::span(study.axes).subspan(axis + 1));
    bool idle = study.axes[axis].values.size() > 1;
    for (std::size_t point = 0; idle && point < result.points.size(); ++point) {
      idle = sim::value_index(study.axes, axis, point) == 0 ||
             same_outcome(result.points[point], result.points[point - stride]);
    }
    if (idle)
      tell("warning", sim::to_string({study.axes[axis].where, study.axes[axis].path,
                                      "the results are the same at all of its values"}));
  }
}

}  // namespace

void tell_warnings(const sim::Study& study, const sim::StudyResult& result) {
  tell_notes(study, result);
  tell_idle_axes(study, result);
}

}  // namespace hashrace::tools
