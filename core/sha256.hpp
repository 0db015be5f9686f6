// SHA-256 by OpenSSL: the reference that every faster kernel is checked against.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

struct evp_md_ctx_st;

namespace hashrace::core {

/// In the byte order that SHA-256 produces.
using Hash = std::array<std::uint8_t, 32>;

Hash double_sha256(std::span<const std::uint8_t> bytes);
Hash double_sha256(std::string_view text);

/// Double-hashes many messages that begin alike, from a copy of the state after their prefix.
class PrefixHasher {
 public:
  explicit PrefixHasher(std::span<const std::uint8_t> prefix);
  Hash double_sha256(std::span<const std::uint8_t> suffix);

 private:
  using Context = std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)>;
  Context midstate_;
  Context work_;
};

}  // namespace hashrace::core
