// The bounds that a chain puts on a block's timestamp, and what each miner writes within them.
#pragma once

#include <algorithm>
#include <optional>

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// What the real chains' rules call a second. A fast chain needs a finer step.
inline double timestamp_step(double block_interval) {
  return block_interval >= 10 ? 1 : block_interval / 60;
}

/// The median is that of a block's last ancestors; of an even number, the later of the middle two.
struct TimestampBounds {
  std::uint64_t median_of = 11;
  bool may_equal = false;  ///< that median; otherwise a timestamp must exceed it
  double future_limit = 7200;
  std::optional<double> median_limit;  ///< the most by which it may exceed the median
};

/// BIP 54's rule: a period's first block may be at most `seconds` earlier than the one before it.
struct WarpLimit {
  Height period = 1;
  double seconds = 0;
};

/// The timestamps that the children of one block may have.
class TimestampRange {
 public:
  TimestampRange(const TimestampBounds& bounds, const std::optional<WarpLimit>& warp_limit,
                 const Block& parent)
      : bounds_(bounds), median_(parent.median) {
    if (warp_limit && (parent.height + 1) % warp_limit->period == 0)
      unwarped_ = parent.timestamp - warp_limit->seconds;
  }

  bool is_too_early(double timestamp) const {
    return timestamp < median_ || (timestamp == median_ && !bounds_.may_equal) ||
           timestamp < unwarped_;
  }
  /// That a miner would write.
  double earliest(double step) const {
    return std::max(median_ + (bounds_.may_equal ? 0 : step), unwarped_);
  }
  double latest(double clock) const {
    const double ahead = clock + bounds_.future_limit;
    return bounds_.median_limit ? std::min(ahead, median_ + *bounds_.median_limit) : ahead;
  }

 private:
  const TimestampBounds& bounds_;
  double median_;
  double unwarped_ = 0;
};

/// What a miner would like to write.
struct Stamper {
  enum class Way { honest, earliest, latest, warp };

  Way way = Way::honest;
  double offset = 0;  ///< of an honest one's clock

  bool lies() const { return way != Way::honest || offset != 0; }
};

/// The timestamps of a race in which they need not be the true times.
struct Stamping {
  TimestampBounds bounds;
  std::optional<WarpLimit> warp_limit;
  double step = 1;
  Height warped_period = 2016;  ///< on whose last block Way::warp writes the true time
  std::vector<Stamper> miners;

  double stamp(MinerId miner, const Block& parent, double clock) const {
    using enum Stamper::Way;
    const TimestampRange range(bounds, warp_limit, parent);
    const auto [way, offset] = miners[miner];
    const double wish = way == latest ? range.latest(clock) : clock + offset;
    const bool stays_low =
        way == earliest || (way == warp && (parent.height + 2) % warped_period != 0);
    return std::min(stays_low || range.is_too_early(wish) ? range.earliest(step) : wish,
                    range.latest(clock));
  }
};

}  // namespace hashrace::sim
