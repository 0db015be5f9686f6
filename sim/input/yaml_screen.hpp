// A light pass over YAML before yaml-cpp sees it. yaml-cpp may hold every token of a bracketed list
// before it reports the first, and it accepts some broken text, so these checks cannot wait for it.
#pragma once

#include <string>

#include "sim/input/text.hpp"

namespace hashrace::sim {

/// Fails on text that is over a limit, on unclosed quotes and on wrong white space. Returns the
/// same document on the same lines, with the escapes that yaml-cpp gets wrong spelled otherwise.
std::string screen_yaml(const Text& text, Diagnostics& diagnostics);

}  // namespace hashrace::sim
