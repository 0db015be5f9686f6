#include "tools/output/examples.hpp"

#include <fmt/format.h>

#include "sim/input/diagnostics.hpp"
#include "tools/assets.hpp"

namespace hashrace::tools {

std::vector<Example> examples() {
  std::vector<Example> all;
  for (const Asset& asset : bundled_scenarios()) {
    // A scenario's first line is a comment that sums it up.
    all.push_back({asset.name.substr(0, asset.name.rfind('.')),
                   asset.content.substr(2, asset.content.find('\n') - 2), asset.content});
  }
  return all;
}

Example example_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Example& each : examples()) {
    if (name == each.name || name == fmt::format("{}.yaml", each.name)) return each;
    names.push_back(each.name);
  }
  throw sim::InputError(sim::printable(
      fmt::format("there is no example {}; {}", sim::quote(name), sim::suggest(name, names))));
}

}  // namespace hashrace::tools
