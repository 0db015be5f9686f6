// The compact binary form of resume files and of messages between processes, the same on every
// platform: integers in base 128, doubles as eight little-endian bytes, and containers as a size
// and then their items. A struct lists its members in `fields`.
//
// A record may end in named members: their count, and then each one's name and packed bytes, both
// as text. A reader keeps names that it does not know as they are, and leaves members that are not
// there alone.
#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "models/market/market.hpp"

namespace hashrace::sim {

template <class T>
void visit_fields(auto& archive, T& value) {
  if constexpr (std::same_as<T, models::Equilibrium>) {
    archive(value.prices, value.demands, value.total_demand, value.profit, value.max_regret,
            value.exhaustive);
  } else if constexpr (std::same_as<T, models::GradientStep>) {
    archive(value.iteration, value.profit, value.mean_price, value.change);
  } else {
    value.fields(archive);
  }
}

using PackedMembers = std::map<std::string, std::string>;

class Packer {
 public:
  void operator()(const auto&... values) { (put(values), ...); }
  std::string bytes;

  struct Named {
    Named(std::string_view its_name, const auto& value) : name(its_name) {
      Packer packer;
      packer(value);
      packed = std::move(packer.bytes);
    }
    std::string name;
    std::string packed;
  };

  void named(std::initializer_list<Named> members, const PackedMembers& others) {
    put(members.size() + others.size());
    for (const Named& member : members) (*this)(member.name, member.packed);
    for (const auto& other : others) put(other);
  }

 private:
  template <class T>
  void put(const T& value) {
    if constexpr (std::unsigned_integral<T>) {
      std::uint64_t rest = value;
      for (; rest >= 128; rest /= 128) bytes += static_cast<char>(128 + rest % 128);
      bytes += static_cast<char>(rest);
    } else if constexpr (std::is_enum_v<T>) {
      put(static_cast<std::uint64_t>(value));
    } else if constexpr (std::same_as<T, double>) {
      for (unsigned shift = 0; shift < 64; shift += 8) {
        bytes += static_cast<char>(std::bit_cast<std::uint64_t>(value) >> shift);
      }
    } else if constexpr (std::same_as<T, std::string>) {
      put(value.size());
      bytes += value;
    } else if constexpr (requires { value.size(); }) {
      put(value.size());
      for (const auto& item : value) put(item);
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { value.has_value(); }) {
      put(value.has_value());
      if (value) put(*value);
    } else {
      visit_fields(*this, const_cast<T&>(value));  // one `fields` serves both directions
    }
  }
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}
  void operator()(auto&... values) { (get(values), ...); }

  struct Named {
    Named(std::string_view its_name, auto& value)
        : name(its_name), read([&value](Unpacker unpacker) { unpacker(value); }) {}
    std::string_view name;
    std::function<void(Unpacker)> read;
  };

  void named(std::initializer_list<Named> members, PackedMembers& others) {
    for (std::uint64_t left = rest_.empty() ? 0 : integer(); left > 0; --left) {
      const std::string_view name = take(integer());
      const std::string_view packed = take(integer());
      const auto* member = std::ranges::find(members, name, &Named::name);
      if (member != members.end()) {
        member->read(Unpacker(packed));
      } else {
        others[std::string(name)] = packed;
      }
    }
  }

 private:
  std::string_view take(std::size_t size) {
    if (size > rest_.size()) throw std::runtime_error("a stored record is cut short");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::uint64_t byte() { return static_cast<unsigned char>(take(1).front()); }

  std::uint64_t integer() {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
      const std::uint64_t next = byte();
      value |= (next % 128) << shift;
      if (next < 128) break;
    }
    return value;
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::unsigned_integral<T> || std::is_enum_v<T>) {
      value = static_cast<T>(integer());
    } else if constexpr (std::same_as<T, double>) {
      std::uint64_t bits = 0;
      for (unsigned shift = 0; shift < 64; shift += 8) bits |= byte() << shift;
      value = std::bit_cast<double>(bits);
    } else if constexpr (std::same_as<T, std::string>) {
      value = take(integer());
    } else if constexpr (requires { typename T::mapped_type; }) {
      for (std::uint64_t left = integer(); left > 0; --left) get(value[integer()]);
    } else if constexpr (requires { value.size(); }) {
      for (std::uint64_t left = integer(); left > 0; --left) get(value.emplace_back());
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { value.has_value(); }) {
      if (integer() != 0) get(value.emplace());
    } else {
      visit_fields(*this, value);
    }
  }

  std::string_view rest_;
};

std::string pack(const auto&... values) {
  Packer packer;
  packer(values...);
  return std::move(packer.bytes);
}

void unpack(std::string_view bytes, auto&... values) { Unpacker{bytes}(values...); }

/// What is packed under a name; an empty value if nothing is.
template <class T>
T unpacked(const PackedMembers& members, const std::string& name) {
  T value{};
  if (const auto found = members.find(name); found != members.end()) unpack(found->second, value);
  return value;
}

}  // namespace hashrace::sim
