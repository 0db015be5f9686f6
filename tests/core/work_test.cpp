#include <algorithm>

#include "core/scan_lanes.hpp"
#include "core/target.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::core {
namespace {

// Bitcoin's blocks 300,000 and 300,001.
constexpr std::pair<std::string_view, std::string_view> mainnet[]{
    {"020000007ef055e1674d2e6551dba41cd214debbee34aeb544c7ec670000000000000000d3998963"
     "f80c5bab43fe8c26228e98d030edf4dcbe48a666f5c39e2d7a885c9102c86d536c890019593a470d",
     "000000000000000082ccf8f1557c5d40b21edabb18d2d691cfbf87118bac7254"},
    {"020000005472ac8b1187bfcf91d6d218bbda1eb2405d7c55f1f8cc820000000000000000ab0aaa37"
     "7ca3f49b1545e2ae6b0667a08f42e72d8c24ae237140e28f14f3bb7c6bcc6d536c890019edd83ccf",
     "000000000000000049a0914d83df36982c77ac1f65ade6a52bdced2ce312aba9"},
};

/// Holds `search` to one hash at a time by OpenSSL, from every start to every end within three of
/// the widest batches, at the first nonces and at the last.
void check_every_range(const auto& search) {
  constexpr std::uint64_t length = 50;
  for (const double difficulty : {2, 24}) {
    const Header header{.root = double_sha256("any"), .bits = bits_for_difficulty(difficulty)};
    for (const std::uint64_t start : {std::uint64_t{0}, nonce_count - length}) {
      std::optional<std::uint32_t> next;  // the first solution from `first` on
      for (std::uint64_t first = start + length; first-- > start;) {
        Header tried = header;
        tried.nonce = static_cast<std::uint32_t>(first);
        if (meets_target(hash_of(tried), header.bits)) next = tried.nonce;
        for (std::uint64_t end = first; end <= start + length; ++end) {
          CAPTURE(difficulty, first, end);
          REQUIRE(search(header, first, end) == (next && *next < end ? next : std::nullopt));
        }
      }
      CHECK(next);
    }
  }
}

/// The nonce of a real block, after misses that put it in each lane.
void check_every_lane(const auto& search) {
  const Header header = header_from_hex(mainnet[0].first).value();
  for (std::uint64_t before = 100; before <= 116; ++before) {
    CHECK(search(header, header.nonce - before, header.nonce + 100) == header.nonce);
    CHECK_FALSE(search(header, header.nonce - before, header.nonce));
  }
}

}  // namespace

TEST_CASE("real Bitcoin headers hash to their names, meet their targets and link up") {
  for (const auto& [hex, hash] : mainnet) {
    Header header = header_from_hex(hex).value();
    CHECK(to_hex(header) == hex);
    CHECK(to_hex(hash_of(header)) == hash);
    CHECK(meets_target(hash_of(header), header.bits));
    ++header.nonce;
    CHECK_FALSE(meets_target(hash_of(header), header.bits));
  }
  CHECK(header_from_hex(mainnet[1].first)->previous == hash_from_hex(mainnet[0].second));
  CHECK_FALSE(hash_from_hex(std::string(63, '0') + "g"));
  CHECK_FALSE(header_from_hex("00"));
}

TEST_CASE("every back end finds the same nonces as one hash at a time") {
  for (const Backend backend : available_backends()) {
    CAPTURE(name_of(backend));
    const auto search = [&](const Header& header, std::uint64_t first, std::uint64_t end) {
      return Puzzle(header, backend).search(first, end);
    };
    check_every_lane(search);
    check_every_range(search);
  }
}

TEST_CASE("the AVX-512 kernel's source finds them on any CPU, with emulated vectors") {
  const auto search = [](const Header& header, std::uint64_t first, std::uint64_t end) {
    const std::uint64_t nonce =
        kernel::scan_lanes<kernel::Avx512Lanes>(kernel::job_for(header), first, end);
    return nonce == end ? std::nullopt : std::optional(static_cast<std::uint32_t>(nonce));
  };
  check_every_lane(search);
  check_every_range(search);
}

#ifdef __x86_64__
TEST_CASE("the choice follows the timing, but spares short searches a wide batch") {
  kernel::Speeds speeds{{Backend::openssl, 0}};
  CHECK(kernel::fastest_of(speeds, 1) == Backend::openssl);
  speeds.insert({{Backend::avx2, 14e6}, {Backend::sha_ni, 26e6}, {Backend::avx512, 44e6}});
  CHECK(kernel::fastest_of(speeds, 100) == Backend::avx512);
  CHECK(kernel::fastest_of(speeds, 3) == Backend::sha_ni);
  CHECK(kernel::fastest_of(speeds, 0.001) == Backend::sha_ni);
  speeds[Backend::avx512] = 20e6;
  CHECK(kernel::fastest_of(speeds, 1e9) == Backend::sha_ni);
}

TEST_CASE("a kernel that the CPU runs has not been dropped by its self-test") {
  const auto offered = [](Backend backend) {
    return std::ranges::count(available_backends(), backend) == 1;
  };
  CHECK(offered(Backend::avx2) == static_cast<bool>(__builtin_cpu_supports("avx2")));
  CHECK(offered(Backend::avx512) == static_cast<bool>(__builtin_cpu_supports("avx512f")));
  CHECK(offered(Backend::sha_ni) == static_cast<bool>(__builtin_cpu_supports("sha")));
}
#endif

TEST_CASE("compact targets") {
  CHECK(to_hex(*expand_target(0x1d00ffff)) == std::string(8, '0') + "ffff" + std::string(52, '0'));
  CHECK(meets_target(*expand_target(0x1d00ffff), 0x1d00ffff));
  for (const std::uint32_t invalid : {0x1d000000U, 0x04923456U, 0xff123456U, 0x01003456U}) {
    CHECK_FALSE(expand_target(invalid));
  }
  CHECK(bits_for_difficulty(65536) == 0x1f010000);
  for (const double difficulty : {1.0, 2.0, 3.0, 1000.0, 12345.678, 1e9, 1e12}) {
    CHECK(success_chance(bits_for_difficulty(difficulty)) * difficulty ==
          Approx(1).margin(0x1p-15));
  }
}

TEST_CASE("retargeting gives Bitcoin's values") {
  struct Case {
    std::int64_t first_time;
    std::int64_t last_time;
    std::uint32_t bits;
    std::uint32_t next_bits;
  };
  // From the main chain, and the numbers of Bitcoin Core's proof-of-work tests.
  constexpr Case cases[]{
      {1545175965, 1546275302, 0x17371ef4, 0x173218a5},  // height 556416
      {1546276809, 1547431851, 0x173218a5, 0x172fd633},  // height 558432
      {1547432394, 1548656416, 0x172fd633, 0x17306835},  // height 560448
      {1548657313, 1549817652, 0x17306835, 0x172e6f88},  // height 562464
      {1549817981, 1551025524, 0x172e6f88, 0x172e5b50},  // height 564480
      {1551026038, 1552236227, 0x172e5b50, 0x172e6117},  // height 566496
      {1552236304, 1553387053, 0x172e6117, 0x172c1f6c},  // height 568512
      {1553387093, 1554594090, 0x172c1f6c, 0x172c071d},  // height 570528
      {1261130161, 1262152739, 0x1d00ffff, 0x1d00d86a},  // get next work
      {1231006505, 1233061996, 0x1d00ffff, 0x1d00ffff},  // pow limit
      {1279008237, 1279297671, 0x1c05a3f4, 0x1c0168fd},  // lower limit actual
      {1263163443, 1269211443, 0x1c387f6f, 0x1d00e1fd},  // upper limit actual
      {1278995271, 1279297671, 0x1c05a3f5, 0x1c0168fd},  // lower limit rounding
      {1279297671, 1279008237, 0x1c05a3f4, 0x1c0168fd},  // negative actual
      {1270421043, 1271630043, 0x1c05a3f4, 0x1c05a33c},  // first block time
  };
  constexpr std::int64_t two_weeks = 1'209'600;
  for (const Case& known : cases) {
    const std::int64_t span = known.last_time - known.first_time;
    CHECK(retarget(known.bits, span, two_weeks, 0x1d00ffff) == known.next_bits);
    if (known.next_bits == 0x1d00ffff) continue;  // a simulated chain has another limit
    CHECK(retarget_seconds(known.bits, static_cast<double>(span), two_weeks) == known.next_bits);
  }
}

}  // namespace hashrace::core
