#include <fmt/format.h>

#include "tools/assets.hpp"
#include "tools/cli/cli.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {

void print_example(const std::string& name) {
  std::vector<std::string_view> names;
  std::string listing;
  for (const Asset& asset : bundled_scenarios()) {
    const std::string_view stem = asset.name.substr(0, asset.name.rfind('.'));
    if (name == stem || name == asset.name) {
      print(asset.content);
      return;
    }
    names.push_back(stem);
    // A scenario's first line is a comment that sums it up.
    listing +=
        fmt::format("{:<28}{}\n", stem, asset.content.substr(2, asset.content.find('\n') - 2));
  }
  if (!name.empty()) {
    throw sim::InputError(sim::printable(
        fmt::format("there is no example {}; {}", sim::quote(name), sim::suggest(name, names))));
  }
  print(listing);
}

}  // namespace hashrace::tools
