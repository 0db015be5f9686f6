// Real work, against each kernel's bare loop. The gain over OpenSSL, used as well as it can be,
// depends on the CPU and so has no target.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "core/target.hpp"
#include "tools/bench/measure.hpp"

namespace hashrace::bench {
namespace {

/// EVP with the algorithm fetched once, and the state after 64 bytes copied for each nonce.
double evp_with_midstate() {
  constexpr std::uint32_t hashes = 500'000;
  core::HeaderBytes header{};
  core::PrefixHasher hasher({header.data(), 64});
  for (std::uint32_t nonce = 0; nonce < hashes; ++nonce) {
    std::memcpy(&header[76], &nonce, sizeof nonce);
    hasher.double_sha256(std::span(header).last(16));
  }
  return hashes;
}

Work bare_kernel(core::Backend backend) {
  return [backend] {
    constexpr std::uint64_t hashes = 2'600'000;
    const core::Puzzle puzzle({.bits = core::bits_for_difficulty(1e12)}, backend);
    return static_cast<double>(puzzle.search(0, hashes).value_or(hashes));
  };
}

/// Only hashes that count in simulated time.
Work whole_engine(std::optional<core::Backend> backend, int miners = 10, int difficulty = 65536,
                  int blocks = 40) {
  return [=] {
    const auto result = run_scenario(fmt::format(R"(
preset: paper
miners: [{{count: {}, transactions: 200}}]
simulation: {{work: sha256, difficulty: {}, blocks: {}, replications: 1}})",
                                                 miners, difficulty, blocks),
                                     {.backend = backend});
    return static_cast<double>(*result.points[0].run->hashes);
  };
}

/// At a low difficulty the widest kernel is the best for a few miners, but not for many.
void bench_choice(int miners) {
  std::vector<std::optional<core::Backend>> backends{std::nullopt};
  for (const core::Backend backend : core::available_backends()) backends.emplace_back(backend);
  std::vector<Work> works;
  works.reserve(backends.size());
  for (const auto backend : backends) {
    works.push_back(whole_engine(backend, miners, 256, 6000 / miners + 200));
  }
  const auto rates = best_rates(works, 10);
  report(fmt::format("difficulty 256, {} miners: default / best", miners), rates[0] / 1e6,
         *std::max_element(rates.begin() + 1, rates.end()) / 1e6, "M hashes/s", Aim::at_least, 0.9);
}

}  // namespace

void bench_hashing() {
  for (const core::Backend backend : core::available_backends()) {
    if (backend == core::Backend::openssl) continue;
    const auto rates =
        best_rates({evp_with_midstate, bare_kernel(backend), whole_engine(backend)}, 25);
    report(fmt::format("{} engine / its bare kernel", core::name_of(backend)), rates[2] / 1e6,
           rates[1] / 1e6, "M hashes/s", Aim::at_least, 0.9);
    fmt::print("  {:.2f} times EVP with a midstate, at {:.4g} M hashes/s; no target\n",
               rates[2] / rates[0], rates[0] / 1e6);
  }
  for (const int miners : {3, 100}) bench_choice(miners);
  if (core::available_backends().size() == 1) fmt::print("hashing: this CPU runs no kernel\n");
  if (std::ranges::count(core::available_backends(), core::Backend::avx512) == 0) {
    fmt::print("avx512: speed not measured, since this CPU lacks AVX-512\n");
  }
}

}  // namespace hashrace::bench
