// The bundled scenarios.
#pragma once

#include <string_view>
#include <vector>

namespace hashrace::tools {

struct Example {
  std::string_view name;
  std::string_view summary;
  std::string_view text;
};

std::vector<Example> examples();

/// The name may end in .yaml. Throws InputError if there is none such.
Example example_named(std::string_view name);

}  // namespace hashrace::tools
