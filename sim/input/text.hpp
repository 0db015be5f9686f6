// The one place where bytes become text. Past it, text is UTF-8 with "\n" line ends and no BOM.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "sim/input/diagnostics.hpp"

namespace hashrace::sim {

struct Text {
  Location origin;  ///< the file; its line is 0
  std::string content;
  /// For text that was made from the file: where in that each of its lines comes from.
  std::vector<std::size_t> lines;

  Location at(std::size_t line) const {
    return {origin.file, line - 1 < lines.size() ? lines[line - 1] : line};
  }
};

/// Fails on anything but UTF-8 text.
Text decode_text(std::string_view bytes, const std::string& name, Diagnostics& diagnostics);

/// Reads and decodes a file of at most limits::file_bytes; "-" is standard input. A file that
/// cannot be read fails at `named_at` and `key`, the place that asked for it, if there is one.
Text read_text(const std::filesystem::path& path, Diagnostics& diagnostics,
               const Location& named_at = {}, const std::string& key = {});

/// Decodes a file of any size line by line, in constant memory; "-" is standard input.
void read_lines(const std::filesystem::path& path, Diagnostics& diagnostics,
                const std::function<void(std::string_view line, const Location& where)>& visit);

}  // namespace hashrace::sim
