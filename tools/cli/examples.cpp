#include "tools/output/examples.hpp"

#include <fmt/format.h>

#include "tools/cli/cli.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {

void print_example(const std::string& name) {
  std::string listing;
  for (const Example& each : examples())
    listing += fmt::format("{:<28}{}\n", each.name, each.summary);
  print(name.empty() ? listing : example_named(name).text);
}

}  // namespace hashrace::tools
