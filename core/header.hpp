// Bitcoin's 80-byte block header, and the hexadecimal forms of headers and hashes.
#pragma once

#include <optional>
#include <string>

#include "core/sha256.hpp"

namespace hashrace::core {

struct Header {
  std::uint32_t version = 0x20000000;
  Hash previous{};
  Hash root{};
  std::uint32_t time = 0;
  std::uint32_t bits = 0;  ///< the target, in compact form
  std::uint32_t nonce = 0;
};

/// The `time` of a header with this timestamp: whole, and modulo 2^32.
std::uint32_t header_time(double seconds);

using HeaderBytes = std::array<std::uint8_t, 80>;

HeaderBytes serialize(const Header& header);
Hash hash_of(const Header& header);

std::string to_hex(const Header& header);
std::optional<Header> header_from_hex(std::string_view hex);

/// As Bitcoin prints a hash: last byte first.
std::string to_hex(const Hash& hash);
std::optional<Hash> hash_from_hex(std::string_view hex);

}  // namespace hashrace::core
