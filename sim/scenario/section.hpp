// Typed, checked access to one map of a scenario. A bad value is reported and then reads as
// absent, so that reading goes on and finds the other bad values. What was read is then not what
// was meant, so nothing more is said of how keys fit together.
#pragma once

#include <optional>
#include <variant>

#include "sim/input/quantity.hpp"
#include "sim/input/tree.hpp"
#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

/// Nothing; a count, a flag or the position of a choice; any other number; or text.
using KeyValue = std::variant<std::monostate, std::uint64_t, double, std::string>;

class NamedFiles;

/// What reading a scenario finds wrong.
struct Findings {
  Diagnostics& diagnostics;
  const KeySet& top_keys;  ///< from which all others are reached
  /// Keys that have no effect. That is an error, unless another point of a sweep uses them.
  std::vector<Diagnostic> unused;
  bool all_read = true;  ///< no value so far was refused, and replaced by a default
  /// The files that miners and schedules come from, each with the path of its entry.
  std::map<std::shared_ptr<const std::string>, std::string> tables;
  bool table_among_others = false;
  bool has_series = false;
  NamedFiles* files = nullptr;  ///< while a point is read
};

class Section {
 public:
  /// `node` may be absent or null, which reads as an empty map. Reports unknown keys.
  Section(Findings& findings, const Node* node, std::string path, const KeySet& allowed,
          Location where);

  Section section(std::string_view key, const KeySet& allowed) const;
  Section section(std::string_view key) const { return section(key, *declared(key).section); }
  /// A map in the list under `key`; `label` stands for it in messages.
  Section item(std::string_view key, const Node& node, const std::string& label) const;

  const Key& declared(std::string_view key) const { return *allowed_.find(key); }
  const Node* find(std::string_view key) const;
  bool has(std::string_view key) const { return find(key) != nullptr; }
  /// Whether a section that turns a feature on is there. An empty value could mean either.
  bool enables(std::string_view key) const;
  const Location& where() const { return where_; }
  const Location& where(std::string_view key) const;
  std::string path_of(std::string_view key) const;
  Diagnostics& diagnostics() const { return findings_.diagnostics; }
  NamedFiles& files() const { return *findings_.files; }
  /// False if something else stands in its place, which has been reported.
  bool is_map() const { return !malformed_; }
  /// Whether a table gave the key's value.
  bool is_from_table(std::string_view key) const {
    return findings_.tables.contains(where(key).file);
  }
  bool has_table_among_others() const { return findings_.table_among_others; }
  bool has_series() const { return findings_.has_series; }
  bool all_read() const { return findings_.all_read; }

  /// One of the key's choices is spelt as it is declared, whatever its case.
  std::optional<std::string> text(std::string_view key) const;
  std::optional<double> number(std::string_view key, const Domain& domain) const;
  KeyValue value(const Parameter& key) const;
  /// The sound values of a key that takes a list of them.
  std::vector<KeyValue> values(const Key& key, std::string_view example) const;
  /// The items of a list that is not empty.
  std::span<const NodePtr> list(std::string_view key, std::string_view example) const;

  /// The result of `parse` on the key's text; reports a BadValue.
  template <class Parse>
  auto parsed(std::string_view key, Parse parse) const -> std::optional<decltype(parse(""))> {
    try {
      if (const auto written = text(key)) return parse(*written);
    } catch (const BadValue& bad) {
      refuse(key, bad.what());
    }
    return std::nullopt;
  }

  /// Reports a value that is bad whatever the other keys say.
  void refuse(std::string_view key, const std::string& message) const;

  // These judge a key by others, and so are silent unless all_read().
  void error(std::string_view key, const std::string& message) const;
  void error(const Location& where, const std::string& path, const std::string& message) const;
  /// Reports the key if it is absent. One that is declared as required is always reported.
  bool require(std::string_view key, std::string_view mend) const;
  /// Returns `applies`. If that is false and the key is given, notes that it lacks `condition`.
  bool applies_if(bool applies, std::string_view key, std::string_view condition) const;

 private:
  KeyValue count(std::string_view key, const Domain& domain) const;
  KeyValue index_among(std::string_view key, keys::Names names) const;

  Findings& findings_;
  const KeySet& allowed_;
  const Node* node_;
  std::string path_;
  Location where_;
  bool malformed_ = false;
};

/// Throws BadValue.
double parse_quantity(std::string_view text, Quantity quantity);

/// The greatest count of a domain. No double is 2^64 − 1, so 2^64 stands for it.
inline std::uint64_t most_of(const Domain& domain) {
  return domain.high < 0x1p64 ? static_cast<std::uint64_t>(domain.high) : UINT64_MAX;
}

}  // namespace hashrace::sim
