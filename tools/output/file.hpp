// Output that either arrives whole or is reported. Failures throw std::system_error.
#pragma once

#include <cstdio>
#include <filesystem>

#include "tools/output/writers.hpp"

namespace hashrace::tools {

/// A file that appears under its name only once it is complete; until then an earlier file of that
/// name stays as it was, and the new one takes over its mode. A device, a pipe, or a name for an
/// inherited stream, such as /dev/stderr or /dev/fd/3, is written directly.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Whether something is there that writing would lose.
  static bool would_replace(const std::filesystem::path& path);

  Sink sink();
  /// Gets everything onto the disk. Flushing all files of a set before committing any keeps the
  /// set consistent.
  void flush();
  void commit();

 private:
  void adopt(int descriptor);
  void open_partial();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path target_;   ///< `path_` with links followed
  std::filesystem::path partial_;  ///< empty when writing directly
  std::FILE* stream_ = nullptr;
};

/// For a process that is about to end without unwinding. No file can be opened afterwards.
void abandon_output_files();

/// Whether the parent left this descriptor open for writing.
bool is_output_stream(int descriptor);

/// Runs `write` on standard output, and flushes it.
void print(const std::function<void(const Sink&)>& write);
void print(std::string_view text);

}  // namespace hashrace::tools
