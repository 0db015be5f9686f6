// A table of keys ties a section of a scenario to a struct of settings. It reads the one into the
// other, and writes the resolved scenario in the order of its rows.
#pragma once

#include <functional>

#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {

template <class T>
void assign(T& member, const KeyValue& given) {
  if constexpr (std::is_same_v<T, std::string>) {
    if (const auto* text = std::get_if<std::string>(&given)) member = *text;
  } else if (const auto* whole = std::get_if<std::uint64_t>(&given)) {
    member = static_cast<T>(*whole);
  } else if (const auto* number = std::get_if<double>(&given)) {
    member = static_cast<T>(*number);
  }
}

template <class T>
void assign(std::optional<T>& member, const KeyValue& given) {
  if (given.index() != 0) assign(member.emplace(), given);
}

template <class T>
KeyValue value_of(const T& member) {
  if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    return static_cast<std::uint64_t>(member);
  } else {
    return member;
  }
}

template <class T>
KeyValue value_of(const std::optional<T>& member) {
  return member ? value_of(*member) : KeyValue();
}

template <class Settings>
class KeyTable;

/// The declaration of a key. The scenario that its functions get is read up to this section.
template <class Settings>
struct KeyRow {
  using Test = bool (*)(const Settings&, const Scenario&);
  using Read = std::function<void(const Section&, const Key&, Settings&, const Scenario&)>;
  using Write = std::function<void(Json&, const Key&, const Settings&, const Scenario&)>;

  /// A key with no member, which other code reads and writes.
  explicit KeyRow(const Key& described) : key(described) {}

  /// A single value. `member` points to a member, or is a function that returns a reference to one.
  template <class Member>
  KeyRow(std::string_view name, Member member, Domain domain, std::string_view help,
         AxisLabel label = {})
      : key{{name, domain, help, label}},
        read([member](auto& section, auto& self, auto& settings, auto&) {
          assign(std::invoke(member, settings), section.value(self));
        }),
        write([member](Json& json, auto& self, auto& settings, auto&) {
          put(json, self, value_of(std::invoke(member, settings)));
        }) {
    const Settings defaults{};
    if (domain.quantity != Quantity::text)
      assign(key.fallback, value_of(std::invoke(member, defaults)));
  }

  /// A section.
  template <class Member, class Inner>
  KeyRow(std::string_view name, Member member, const KeyTable<Inner>& table)
      : key{{name}, &table},
        read([member, &table](auto& section, auto& self, auto& settings, auto& scenario) {
          table.read(section.section(self.name), std::invoke(member, settings), scenario);
        }),
        write([member, &table](Json& json, auto& self, auto& settings, auto& scenario) {
          table.write(put_section(json, self), std::invoke(member, settings), scenario);
        }) {}

  /// A section that turns a feature on.
  template <class Inner>
  KeyRow(std::string_view name, std::optional<Inner> Settings::* member,
         const KeyTable<Inner>& table)
      : key{{name}, &table},
        read([member, &table](auto& section, auto& self, auto& settings, auto& scenario) {
          if (!section.enables(self.name)) return;
          table.read(section.section(self.name), (settings.*member).emplace(), scenario);
        }),
        write([member, &table](Json& json, auto& self, auto& settings, auto& scenario) {
          if (settings.*member) table.write(put_section(json, self), *(settings.*member), scenario);
        }) {
    key.enables = true;
  }

  /// Unless `test` holds, the key "has an effect only `words`". Such keys are read after the rest.
  KeyRow& only(std::string_view words, Test test) {
    condition = words;
    applies = test;
    return *this;
  }
  /// Leaves the key out of the resolved scenario unless `test` holds.
  KeyRow& shown_if(Test test) {
    shown = test;
    return *this;
  }
  KeyRow& required(std::string_view advice) {
    key.if_missing = advice;
    return with_default(std::nullopt);
  }
  KeyRow& or_null() {
    key.takes_null = true;
    return *this;
  }
  /// Where the member's initial value is not the default: none, if that depends on other keys.
  KeyRow& with_default(std::optional<double> fallback) {
    key.fallback = fallback;
    return *this;
  }
  KeyRow& read_by(Read function) {
    read = std::move(function);
    return *this;
  }
  KeyRow& written_by(Write function) {
    write = std::move(function);
    return *this;
  }

  Key key;                      ///< nameless if the row has only parameters
  std::vector<Key> parameters;  ///< of the rules that the key chooses among
  Read read;
  Write write;
  std::string_view condition;
  Test applies = nullptr;
  Test shown = nullptr;
};

template <class Settings>
class KeyTable : public KeySet {
 public:
  /// Checks the keys against each other once they are read, and fills in what depends on several.
  using Finish = void (*)(const Section&, Settings&, const Scenario&);

  KeyTable(std::string_view title, std::string_view about, std::vector<KeyRow<Settings>> rows,
           Finish finish = nullptr)
      : KeySet{title, about}, rows_(std::move(rows)), finish_(finish) {
    for (const auto& row : rows_) {
      if (!row.key.name.empty()) keys.push_back(row.key);
      keys.insert(keys.end(), row.parameters.begin(), row.parameters.end());
    }
  }

  void read(const Section& section, Settings& settings, const Scenario& scenario) const {
    for (const bool conditional : {false, true}) {
      for (const auto& row : rows_) {
        if (conditional != (row.applies != nullptr)) continue;
        if (conditional &&
            !section.applies_if(row.applies(settings, scenario), row.key.name, row.condition))
          continue;
        if (!row.key.if_missing.empty()) section.require(row.key.name, row.key.if_missing);
        if (row.read) row.read(section, row.key, settings, scenario);
      }
    }
    if (finish_ != nullptr) finish_(section, settings, scenario);
  }

  void write(Json& json, const Settings& settings, const Scenario& scenario,
             keys::Names left_out = {}) const {
    const auto passes = [&](auto test) { return test == nullptr || test(settings, scenario); };
    for (const auto& row : rows_) {
      if (std::ranges::count(left_out, row.key.name) > 0) continue;
      if (row.write && passes(row.applies) && passes(row.shown))
        row.write(json, row.key, settings, scenario);
    }
  }

 private:
  std::vector<KeyRow<Settings>> rows_;
  Finish finish_;
};

}  // namespace hashrace::sim
