// An output replaces only what hashrace wrote for a scenario of the same name.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace hashrace::tools {

inline constexpr const char* json_name = "result.json";
inline constexpr const char* csv_name = "miners.csv";
inline constexpr const char* report_name = "report.html";

/// Work that writing would lose.
struct Obstacle {
  std::filesystem::path path;
  std::string why;  ///< a clause of which that file is the subject
};

/// Of the result of the scenario `name`. One that `was_run` may replace any of that name, and one
/// that was only solved never replaces a run. A run that `resumes` has shown the folder to be its
/// own.
std::optional<Obstacle> obstacle_to_result(const std::filesystem::path& folder,
                                           const std::string& name, bool was_run,
                                           bool resumes = false);

std::optional<Obstacle> obstacle_to_trace(const std::filesystem::path& path,
                                          const std::string& name);

}  // namespace hashrace::tools
