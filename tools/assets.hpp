// Files that the build embeds in the program, so that it needs none at run time.
#pragma once

#include <span>
#include <string_view>

namespace hashrace::tools {

struct Asset {
  std::string_view name;
  std::string_view content;
};

/// The files under scenarios/, by their paths there.
std::span<const Asset> bundled_scenarios();

/// The parts of the HTML report.
std::span<const Asset> report_assets();

}  // namespace hashrace::tools
