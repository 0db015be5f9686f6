#include "core/scan.hpp"

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <chrono>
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

struct BackendRow {
  Backend backend;
  std::string_view name;
  std::uint64_t batch;
  std::uint64_t (*kernel)(const ScanJob& job, std::uint64_t first, std::uint64_t end);
  bool (*cpu_runs_it)();
};

constexpr BackendRow backend_rows[]{
#ifdef __x86_64__
    {Backend::avx512, "avx512", kernel::avx512_lanes, kernel::scan_avx512,
     []() -> bool { return __builtin_cpu_supports("avx512f"); }},
    {Backend::sha_ni, "sha-ni", kernel::sha_ni_ways, kernel::scan_sha_ni,
     [] {
       unsigned a = 0, b = 0, c = 0, d = 0;
       return __get_cpuid_count(7, 0, &a, &b, &c, &d) != 0 && (b & bit_SHA) != 0 &&
              __builtin_cpu_supports("sse4.1");
     }},
    {Backend::avx2, "avx2", kernel::avx2_lanes, kernel::scan_avx2,
     []() -> bool { return __builtin_cpu_supports("avx2"); }},
#endif
    {Backend::openssl, "openssl", 1, nullptr, [] { return true; }}};

const BackendRow& row_of(Backend backend) {
  const BackendRow* row = std::ranges::find(backend_rows, backend, &BackendRow::backend);
  if (row == std::end(backend_rows)) throw KernelFault("this build has no SHA-256 kernels");
  return *row;
}

/// Catches missed solutions too, which checking each solution cannot. Solutions are far enough
/// apart that the first one falls in every lane.
bool passes_self_test(Backend backend) {
  constexpr std::uint64_t end = 96;
  const Header header{.root = double_sha256("self-test"), .bits = bits_for_difficulty(16)};
  const Puzzle puzzle(header, backend);
  const Puzzle reference(header, Backend::openssl);
  try {
    for (std::uint64_t first = 0; first < end;) {
      const auto expected = reference.search(first, end);
      for (; first <= expected.value_or(end); ++first) {
        if (puzzle.search(first, end) != expected) return false;
      }
    }
  } catch (const KernelFault&) {
    return false;
  }
  return true;
}

/// The kernels take turns, and each counts its best. A turn is far shorter than a time slice, so
/// even on a busy machine most are undisturbed.
const kernel::Speeds& timed_speeds() {
  static const kernel::Speeds speeds = [] {
    using Clock = std::chrono::steady_clock;
    constexpr std::uint64_t nonces = 960;        // a multiple of every batch
    kernel::Speeds best{{Backend::openssl, 0}};  // the last resort
    for (int round = 0; round < 12; ++round) {
      for (const Backend backend : available_backends()) {
        if (backend == Backend::openssl) continue;
        const auto start = Clock::now();
        row_of(backend).kernel({}, 0, nonces);
        // A coarse clock may not have moved.
        const std::chrono::duration<double> took = Clock::now() - start + Clock::duration(1);
        best[backend] = std::max(best[backend], nonces / took.count());
      }
    }
    return best;
  }();
  return speeds;
}

}  // namespace

std::string_view name_of(Backend backend) { return row_of(backend).name; }

std::vector<std::string_view> backend_names() {
  std::vector<std::string_view> names;
  for (const BackendRow& row : backend_rows) names.push_back(row.name);
  return names;
}

const std::vector<Backend>& available_backends() {
  static const std::vector<Backend> backends = [] {
    std::vector<Backend> usable;
    for (const BackendRow& row : backend_rows) {
      if (row.cpu_runs_it() && (row.kernel == nullptr || passes_self_test(row.backend))) {
        usable.push_back(row.backend);
      }
    }
    return usable;
  }();
  return backends;
}

Backend kernel::fastest_of(const Speeds& speeds, double nonces) {
  // Each header wastes about a batch: the rest of its last one, and the start of its searches.
  const auto headers_a_second = [&](const auto& entry) {
    return entry.second / (nonces + static_cast<double>(row_of(entry.first).batch));
  };
  return std::ranges::max_element(speeds, {}, headers_a_second)->first;
}

Backend fastest_backend(double difficulty, std::size_t miners) {
  return kernel::fastest_of(timed_speeds(), difficulty / static_cast<double>(miners));
}

ScanJob kernel::job_for(const Header& header) {
  const HeaderBytes bytes = serialize(header);
  const auto word = [&](std::size_t i) { return boost::endian::load_big_u32(&bytes[4 * i]); };
  std::uint32_t message[16];
  std::uint32_t state[8];
  for (std::size_t i = 0; i < 16; ++i) message[i] = word(i);
  for (std::size_t i = 0; i < 8; ++i) state[i] = initial_state[i];
  run_rounds<64>(state, message);
  ScanJob job{.tail = {word(16), word(17), word(18)},
              .ceiling = top_word(expand_target(header.bits).value())};
  for (std::size_t i = 0; i < 8; ++i) job.midstate[i] = state[i] + initial_state[i];
  return job;
}

Puzzle::Puzzle(const Header& header, Backend backend)
    : header_(header), backend_(backend), job_(kernel::job_for(header)) {}

void Puzzle::set_time(std::uint32_t time) {
  header_.time = time;
  job_.tail[1] = boost::endian::endian_reverse(time);
}

std::uint64_t Puzzle::batch() const { return row_of(backend_).batch; }

std::optional<std::uint32_t> Puzzle::search(std::uint64_t first, std::uint64_t end) const {
  const auto scan = row_of(backend_).kernel;
  if (scan == nullptr) return search_with_openssl(first, end);
  for (std::uint64_t nonce = first; (nonce = scan(job_, nonce, end)) < end; ++nonce) {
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
