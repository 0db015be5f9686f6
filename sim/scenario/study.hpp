// A scenario file with its overrides, as the scenarios that it stands for: one, or one for each
// point of its sweep. Every one of them has been checked.
#pragma once

#include <filesystem>
#include <functional>
#include <map>

#include "sim/input/text.hpp"
#include "sim/scenario/scenario.hpp"
#include "sim/scenario/sweep.hpp"

namespace hashrace::sim {

/// Where a scenario's text came from.
struct Source {
  std::string text;  ///< decoded
  std::string file;  ///< for messages
  std::string default_name;
  std::optional<std::filesystem::path> folder;  ///< that paths are relative to
  std::vector<std::string> warnings;            ///< from decoding
  std::vector<Diagnostic> notes;                ///< those of them that are notes
};

struct Override {
  std::string text;  ///< PATH=VALUE
  std::string origin = "--set";
};

struct Study {
  std::vector<Axis> axes;  ///< empty without a sweep
  std::vector<Scenario> points;
  NodePtr swept_table;  ///< the first point's `miners`, if the sweep changes their source
  /// If the sweep changes a chain's preset: the scenario as it is written, with its overrides.
  NodePtr beside_presets;
  std::vector<std::filesystem::path> files;  ///< that the scenario names
  std::string files_digest;
  std::map<std::string, std::string> texts;  ///< of those that the resolved scenario holds, by name
  ColumnUses columns;
  std::vector<std::string> warnings;  ///< the points' notes are among them
  /// If its points seek a key: one of them with that value for it. Throws InputError.
  std::function<Scenario(const Scenario& point, const std::string& value)> read_again;

  bool is_sweep() const { return !axes.empty(); }
  /// An axis's value at a point, as written; "#2" for a second value that is a list or a map.
  std::string describe_value(std::size_t axis, std::size_t point) const;
};

/// "-" is standard input. Throws InputError.
Source read_source(const std::filesystem::path& path);

/// For a scenario that is not in a file. Without a folder it can name no files. Throws InputError.
Source source_from_text(std::string_view text,
                        std::optional<std::filesystem::path> folder = std::nullopt);

/// Throws InputError with all the faults found. The vocabulary must outlive the study.
Study read_study(const Vocabulary& vocabulary, const Source& source,
                 std::span<const Override> overrides);

}  // namespace hashrace::sim
