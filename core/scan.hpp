// The search for a nonce. Every back end finds the same nonces, and OpenSSL confirms each one.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/header.hpp"

namespace hashrace::core {

enum class Backend { openssl, avx2, sha_ni, avx512 };

std::string_view name_of(Backend backend);
/// Of all that are built, whether or not this CPU runs them.
std::vector<std::string_view> backend_names();

/// Those that this CPU runs and that pass a self-test, in a fixed order.
const std::vector<Backend>& available_backends();

/// For miners who share the hashes of each block: with only a few each, a wide batch is wasted.
/// The kernels are timed once, for about two milliseconds, when their speeds are first needed.
Backend fastest_backend(double difficulty, std::size_t miners);

inline constexpr std::uint64_t nonce_count = std::uint64_t{1} << 32U;

/// What a kernel needs of a header.
struct ScanJob {
  std::array<std::uint32_t, 8> midstate;  ///< after the first 64 bytes
  std::array<std::uint32_t, 3> tail;      ///< the next 12 bytes, as message words
  std::uint32_t ceiling;                  ///< the target's most significant 32 bits
};

/// A header that lacks only its nonce.
class Puzzle {
 public:
  Puzzle(const Header& header, Backend backend);

  void set_time(std::uint32_t time);

  /// A search costs the same up to the next multiple of this many nonces.
  std::uint64_t batch() const;

  /// The first nonce in [first, end) that meets the header's target; `end` <= nonce_count.
  std::optional<std::uint32_t> search(std::uint64_t first, std::uint64_t end) const;

 private:
  std::optional<std::uint32_t> search_with_openssl(std::uint64_t first, std::uint64_t end) const;

  Header header_;
  Backend backend_;
  ScanJob job_;
};

}  // namespace hashrace::core
