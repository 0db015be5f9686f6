#include "sim/scenario/read_timestamps.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

constexpr auto stamper_ways = keys::names("honest", "earliest", "latest", "warp");

Stamper parse_stamper(std::string_view text) {
  const std::string word = lower(text);
  if (const auto* way = std::ranges::find(stamper_ways, word); way != stamper_ways.end())
    return {static_cast<Stamper::Way>(way - stamper_ways.begin())};
  if (word.find_first_of("0123456789") == std::string::npos) {
    throw BadValue(fmt::format("unknown value {}; {}; or give an offset, such as -90s", quote(text),
                               suggest(text, stamper_ways)));
  }
  const double offset = parse_duration(text);
  if (std::abs(offset) > time_span.high)
    throw BadValue(
        fmt::format("is out of range; an offset may be {:g} s either way", time_span.high));
  return {.offset = offset + 0.0};
}

void read_stamper(const Section& miner, const Key& key, MinerGroup& group,
                  const Scenario& scenario) {
  group.timestamps = miner.parsed(key.name, parse_stamper).value_or(Stamper());
  if (const double limit = scenario.chain.timestamps.future_limit;
      group.timestamps.offset > limit) {
    miner.error(key.name,
                fmt::format("is beyond chain.timestamps.future_limit ({}), so nodes would "
                            "refuse its blocks; write latest, or raise that limit",
                            duration_text(limit)));
  }
}

void write_stamper(Json& json, const Key& key, const MinerGroup& group, const Scenario&) {
  const auto& [way, offset] = group.timestamps;
  if (!group.timestamps.lies()) return;
  put(json, key,
      offset != 0 ? fmt::format("{}s", offset) : std::string(keys::name_of(way, stamper_ways)));
}

}  // namespace

const KeyTable<TimestampBounds>& timestamp_keys() {
  using S = TimestampBounds;
  using Row = KeyRow<S>;
  constexpr Domain limit{Quantity::seconds, 1e-9, time_span.high};
  static const KeyTable<S> table(
      "timestamps", "The bounds on a block's timestamp.",
      {Row("median_of", &S::median_of, {Quantity::count, 1, 1000},
           "It must exceed the median timestamp of this many blocks before it.",
           {"Blocks in the median time", "median of", "blocks"}),
       Row("may_equal", &S::may_equal, {Quantity::flag}, "Whether it may also equal that median.",
           {"May equal the median", "may equal"}),
       Row("future_limit", &S::future_limit, limit, "The most that it may be ahead of the clock.",
           {"Future limit", "future limit", "s"}),
       Row("median_limit", &S::median_limit, limit, "The most that it may be ahead of the median.",
           {"Limit over the median", "median limit", "s"})
           .or_null()});
  return table;
}

/// The median is about half its blocks old. The limit must leave room for them to come slowly, or
/// even honest timestamps fall behind, and the difficulty rises without end.
void check_median_limit(const Section& timestamps, const ChainSettings& chain) {
  const double blocks = std::floor(static_cast<double>(chain.timestamps.median_of) / 2) + 1;
  const double least = std::ceil(blocks + 6 * std::sqrt(blocks) + 12) * chain.block_interval;
  if (chain.timestamps.median_limit.value_or(least) >= least) return;
  timestamps.error("median_limit",
                   fmt::format("would hold back honest timestamps at this block interval; raise it "
                               "to over {}, or write null",
                               duration_text(least)));
}

KeyRow<MinerGroup> stamper_row() {
  return KeyRow<MinerGroup>(
             Key{{"timestamps",
                  any_text,
                  "The times that it writes: honest (the default), earliest, latest, "
                  "warp, or an offset such as -90s.",
                  {"Timestamps", "timestamps"}}})
      .read_by(read_stamper)
      .written_by(write_stamper);
}

}  // namespace hashrace::sim
