// YAML as text: what is done to it before yaml-cpp reads it, and what to say where that fails.
#pragma once

#include "sim/input/text.hpp"

namespace hashrace::sim {

inline constexpr std::string_view odd_space =
    "this line has a non-breaking space where YAML needs an ordinary one; retype its spaces";

inline std::string_view first_line(std::string_view text) {
  return text.substr(0, text.find('\n'));
}

/// The same document on the same lines, as yaml-cpp can read it whole and in bounded memory.
std::string screened_yaml(const Text& text, Diagnostics& diagnostics);

/// For yaml-cpp's `cause`, which it found on this line.
std::string explain_yaml_error(const std::string& cause, std::string_view line);

}  // namespace hashrace::sim
