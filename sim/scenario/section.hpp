// Typed, checked access to one map of a scenario. A bad value is reported and then reads as
// absent, so that reading goes on and finds the other faults.
#pragma once

#include <limits>
#include <optional>

#include "sim/input/quantity.hpp"
#include "sim/input/tree.hpp"
#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

/// The numbers that a key takes.
struct Domain {
  double (*parse)(std::string_view);
  double low;
  double high;
  bool excludes_low = false;
};

// The upper bounds keep every product and sum of these finite.
inline constexpr Domain amount{parse_number, 0, 1e30};
inline constexpr Domain positive_amount{parse_number, 0, 1e30, true};
inline constexpr Domain chance{parse_fraction, 0, 1};
inline constexpr Domain duration{parse_duration, 0, 1e15};
inline constexpr Domain byte_size{parse_bytes, 0, 1e15};
inline constexpr Domain bit_rate{parse_bandwidth, 1e-6, std::numeric_limits<double>::infinity()};

/// What reading a scenario finds wrong.
struct Findings {
  Diagnostics& diagnostics;
  /// Keys that have no effect. That is an error, unless another point of a sweep uses them.
  std::vector<Diagnostic> unused;
};

class Section {
 public:
  /// `node` may be absent or null, which reads as an empty map. Reports unknown keys.
  Section(Findings& findings, const Node* node, std::string path, keys::Names allowed,
          Location where);

  Section section(std::string_view key, keys::Names allowed) const;
  /// A map in the list under `key`; `label` stands for it in messages.
  Section item(std::string_view key, const Node& node, const std::string& label,
               keys::Names allowed) const;

  const Node* find(std::string_view key) const;
  bool has(std::string_view key) const { return find(key) != nullptr; }
  /// Whether a section that turns a feature on is there. An empty value could mean either.
  bool enables(std::string_view key) const;
  const Location& where() const { return where_; }
  const Location& where(std::string_view key) const;
  std::string path_of(std::string_view key) const;
  Diagnostics& diagnostics() const { return findings_.diagnostics; }

  std::optional<std::string> text(std::string_view key) const;
  std::optional<double> number(std::string_view key, const Domain& domain) const;
  std::optional<std::uint64_t> count(std::string_view key, std::uint64_t low,
                                     std::uint64_t high) const;
  /// The items of a list that is not empty.
  std::span<const NodePtr> list(std::string_view key, std::string_view example) const;

  template <class Enum>
  std::optional<Enum> choice(std::string_view key, keys::Names names) const {
    const auto index = index_among(key, names);
    return index ? std::optional(static_cast<Enum>(*index)) : std::nullopt;
  }

  /// The result of `parse` on the key's text; reports a BadValue.
  template <class Parse>
  auto parsed(std::string_view key, Parse parse) const -> std::optional<decltype(parse(""))> {
    try {
      if (const auto written = text(key)) return parse(*written);
    } catch (const BadValue& bad) {
      error(key, bad.what());
    }
    return std::nullopt;
  }

  void error(std::string_view key, const std::string& message) const;
  /// Reports the key if it is absent.
  bool require(std::string_view key, const std::string& mend) const;
  /// Returns `applies`. If that is false and the key is given, notes that it lacks `condition`.
  bool applies_if(bool applies, std::string_view key, std::string_view condition) const;

 private:
  std::optional<std::size_t> index_among(std::string_view key, keys::Names names) const;

  Findings& findings_;
  const Node* node_;
  std::string path_;
  Location where_;
  bool malformed_ = false;
};

/// Overwrites a default with a value that was given.
template <class T, class U>
void assign(T& target, const std::optional<U>& given) {
  if (given) target = static_cast<T>(*given);
}

}  // namespace hashrace::sim
