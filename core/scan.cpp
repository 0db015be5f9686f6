#include "core/scan.hpp"

#include <boost/endian/conversion.hpp>
#include <stdexcept>

#include "core/scan_kernels.hpp"
#include "core/target.hpp"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace hashrace::core {
namespace {

struct KernelFault : std::runtime_error {
  using std::runtime_error::runtime_error;
};

std::uint32_t top_word(const Hash& hash) { return boost::endian::load_little_u32(&hash[28]); }

std::uint64_t run_kernel([[maybe_unused]] Backend backend, [[maybe_unused]] const ScanJob& job,
                         [[maybe_unused]] std::uint64_t first, [[maybe_unused]] std::uint64_t end) {
#ifdef __x86_64__
  return (backend == Backend::sha_ni ? kernel::scan_sha_ni : kernel::scan_avx2)(job, first, end);
#else
  throw KernelFault("this build has no SHA-256 kernels");
#endif
}

std::vector<Backend> kernels_for_this_cpu() {
  std::vector<Backend> kernels;
#ifdef __x86_64__
  unsigned a = 0, b = 0, c = 0, d = 0;
  const bool sha = __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & bit_SHA) != 0;
  if (sha && __builtin_cpu_supports("sse4.1")) kernels.push_back(Backend::sha_ni);
  if (__builtin_cpu_supports("avx2")) kernels.push_back(Backend::avx2);
#endif
  return kernels;
}

/// Catches missed solutions too, which checking each solution cannot.
bool passes_self_test(Backend backend) {
  const Header header{.root = double_sha256("self-test"), .bits = bits_for_difficulty(8)};
  try {
    for (std::uint64_t first = 0; first < 32; ++first) {
      if (Puzzle(header, backend).search(first, 64) !=
          Puzzle(header, Backend::openssl).search(first, 64)) {
        return false;
      }
    }
  } catch (const KernelFault&) {
    return false;
  }
  return true;
}

}  // namespace

std::string_view name_of(Backend backend) {
  constexpr std::array<std::string_view, 3> names{"openssl", "avx2", "sha-ni"};
  return names.at(static_cast<std::size_t>(backend));
}

const std::vector<Backend>& available_backends() {
  static const std::vector<Backend> backends = [] {
    std::vector<Backend> usable = kernels_for_this_cpu();
    std::erase_if(usable, [](Backend backend) { return !passes_self_test(backend); });
    usable.push_back(Backend::openssl);
    return usable;
  }();
  return backends;
}

Puzzle::Puzzle(const Header& header, Backend backend) : header_(header), backend_(backend) {
  const HeaderBytes bytes = serialize(header);
  const auto word = [&](std::size_t i) { return boost::endian::load_big_u32(&bytes[4 * i]); };
  std::uint32_t message[16];
  std::uint32_t state[8];
  for (std::size_t i = 0; i < 16; ++i) message[i] = word(i);
  for (std::size_t i = 0; i < 8; ++i) state[i] = kernel::initial_state[i];
  kernel::run_rounds<64>(state, message);
  for (std::size_t i = 0; i < 8; ++i) job_.midstate[i] = state[i] + kernel::initial_state[i];
  job_.tail = {word(16), word(17), word(18)};
  job_.ceiling = top_word(expand_target(header.bits).value());
}

std::uint64_t Puzzle::batch() const {
  if (backend_ == Backend::openssl) return 1;
  return backend_ == Backend::avx2 ? kernel::avx2_lanes : kernel::sha_ni_ways;
}

std::optional<std::uint32_t> Puzzle::search(std::uint64_t first, std::uint64_t end) const {
  if (backend_ == Backend::openssl) return search_with_openssl(first, end);
  for (std::uint64_t nonce = first; (nonce = run_kernel(backend_, job_, nonce, end)) < end;
       ++nonce) {
    Header candidate = header_;
    candidate.nonce = static_cast<std::uint32_t>(nonce);
    const Hash hash = hash_of(candidate);
    if (top_word(hash) > job_.ceiling) {
      throw KernelFault("the " + std::string(name_of(backend_)) +
                        " kernel disagrees with OpenSSL; run again with --backend openssl");
    }
    if (meets_target(hash, header_.bits)) return candidate.nonce;
  }
  return std::nullopt;
}

std::optional<std::uint32_t> Puzzle::search_with_openssl(std::uint64_t first,
                                                         std::uint64_t end) const {
  HeaderBytes bytes = serialize(header_);
  PrefixHasher hasher({bytes.data(), 64});
  for (std::uint64_t nonce = first; nonce < end; ++nonce) {
    boost::endian::store_little_u32(&bytes[76], static_cast<std::uint32_t>(nonce));
    const Hash hash = hasher.double_sha256(std::span(bytes).last(16));
    if (top_word(hash) <= job_.ceiling && meets_target(hash, header_.bits)) {
      return static_cast<std::uint32_t>(nonce);
    }
  }
  return std::nullopt;
}

}  // namespace hashrace::core
