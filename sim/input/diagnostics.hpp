// Faults in users' input: where they are, and how they are collected and worded.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace hashrace::sim {

struct Location {
  std::shared_ptr<const std::string> file;  ///< as the user named it, or an option such as "--set"
  std::size_t line = 0;                     ///< from 1; 0 where there are no lines
};

/// A location that has a name and no line.
Location location_of(std::string name);

struct Diagnostic {
  Location where;
  std::string key;      ///< may be empty
  std::string message;  ///< the cause, and the way to mend it
};

/// "FILE:LINE: KEY: MESSAGE" on one line, passed through printable().
std::string to_string(const Diagnostic& diagnostic);

/// Bad input. what() has one line for each fault.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& message, std::vector<Diagnostic> faults = {});
  InputError(const Location& where, const std::string& key, const std::string& message);

  /// Those that have a place, in parts.
  const std::vector<Diagnostic>& faults() const { return *faults_; }

 private:
  std::shared_ptr<const std::vector<Diagnostic>> faults_;  ///< so that a copy cannot throw
};

/// By file and then by column or attribute: whether any reading of the file used it.
using ColumnUses = std::map<std::string, std::map<std::string, bool>>;

/// Gathers faults, so that the user sees all of them in one go. Repeats are dropped.
class Diagnostics {
 public:
  /// Throws InputError with everything so far once there are limits::errors of them.
  void error(const Location& where, const std::string& key, const std::string& message);
  /// For a fault that reading cannot go on from: adds it and throws.
  [[noreturn]] void fail(const Location& where, const std::string& key, const std::string& message);
  /// For something that was assumed or left unused.
  void warn(const Location& where, const std::string& key, const std::string& message);
  /// A warning that the model that is run differs from what was written, or rests on a guess. It
  /// also goes into the result, so `message` must hold no path.
  void note(const Location& where, const std::string& key, const std::string& message);

  void record_column(const Location& file, const std::string& name, bool used) {
    columns_[*file.file][name] |= used;
  }
  const ColumnUses& columns() const { return columns_; }

  bool has_errors() const { return !errors_.empty(); }
  /// Throws InputError with the errors in file and line order, if there are any.
  void throw_if_errors() const;
  /// Notes are among them.
  const std::vector<std::string>& warnings() const { return warnings_; }
  /// All since the last take_notes(), repeats included.
  const std::vector<Diagnostic>& notes() const { return notes_; }
  std::vector<Diagnostic> take_notes();

 private:
  void add_error(Diagnostic error);
  InputError report() const;

  std::vector<Diagnostic> errors_;
  std::vector<std::string> warnings_;
  std::unordered_set<std::string> warned_;
  std::vector<Diagnostic> notes_;
  ColumnUses columns_;
};

/// Text that is safe on a terminal: control characters, bidirectional overrides and invalid UTF-8
/// become visible escapes.
std::string printable(std::string_view text);

/// Users' text for a message: in single quotes, and shortened if it is long.
std::string quote(std::string_view text);

/// The one of `names` that `word` is a likely misspelling of, or one with `more_slips`.
std::optional<std::string_view> nearest_name(std::string_view word,
                                             std::span<const std::string_view> names,
                                             std::size_t more_slips = 0);

/// "did you mean 'x'?" if one of `names` is close to `word` or is a path that ends in it, else "use
/// one of: a, b, c" (cut short after `most`).
std::string suggest(std::string_view word, std::span<const std::string_view> names,
                    std::size_t most = 12);

/// The message for more `things` than a limit allows.
std::string too_many(std::size_t limit, std::string_view things);

/// The message for `things` nested deeper than limits::nesting.
std::string too_deep(std::string_view things);

}  // namespace hashrace::sim
