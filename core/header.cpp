#include "core/header.hpp"

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <charconv>
#include <cmath>

namespace hashrace::core {
namespace {

template <std::size_t size>
std::string encode_hex(const std::array<std::uint8_t, size>& bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string hex;
  for (const std::uint8_t byte : bytes) {
    hex += digits[byte / 16];
    hex += digits[byte % 16];
  }
  return hex;
}

template <class Bytes>
std::optional<Bytes> decode_hex(std::string_view hex) {
  Bytes bytes;
  if (hex.size() != 2 * bytes.size()) return std::nullopt;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char* pair = &hex[2 * i];
    if (std::from_chars(pair, pair + 2, bytes[i], 16).ptr != pair + 2) return std::nullopt;
  }
  return bytes;
}

}  // namespace

HeaderBytes serialize(const Header& header) {
  using boost::endian::store_little_u32;
  HeaderBytes bytes;
  store_little_u32(bytes.data(), header.version);
  std::ranges::copy(header.previous, &bytes[4]);
  std::ranges::copy(header.root, &bytes[36]);
  store_little_u32(&bytes[68], header.time);
  store_little_u32(&bytes[72], header.bits);
  store_little_u32(&bytes[76], header.nonce);
  return bytes;
}

Hash hash_of(const Header& header) { return double_sha256(serialize(header)); }

std::string to_hex(const Header& header) { return encode_hex(serialize(header)); }

std::optional<Header> header_from_hex(std::string_view hex) {
  using boost::endian::load_little_u32;
  const auto bytes = decode_hex<HeaderBytes>(hex);
  if (!bytes) return std::nullopt;
  Header header{.version = load_little_u32(bytes->data()),
                .time = load_little_u32(&(*bytes)[68]),
                .bits = load_little_u32(&(*bytes)[72]),
                .nonce = load_little_u32(&(*bytes)[76])};
  std::copy_n(&(*bytes)[4], header.previous.size(), header.previous.begin());
  std::copy_n(&(*bytes)[36], header.root.size(), header.root.begin());
  return header;
}

std::string to_hex(const Hash& hash) {
  Hash reversed = hash;
  std::ranges::reverse(reversed);
  return encode_hex(reversed);
}

std::optional<Hash> hash_from_hex(std::string_view hex) {
  auto hash = decode_hex<Hash>(hex);
  if (hash) std::ranges::reverse(*hash);
  return hash;
}

std::uint32_t header_time(double seconds) {
  return static_cast<std::uint32_t>(std::fmod(seconds, 0x1p32));
}

}  // namespace hashrace::core
