// Rechecks a real-work trace with OpenSSL, independently of the kernels that mined it.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "core/target.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// Before the keys of `chain.retarget`, where they are fields of a trace.
inline constexpr std::string_view trace_rule_prefix = "retarget_";

struct BadBlock {
  BlockId id = 0;
  Location where;
  std::string reason;
};

/// Takes a trace line by line, and checks blocks up to the first bad one.
class TraceVerifier {
 public:
  /// Throws InputError for a line that is not a block of a real-work trace.
  void read(std::string_view text, const Location& where);

  const std::optional<BadBlock>& first_bad() const { return first_bad_; }
  std::uint64_t blocks() const { return chain_.size() - 1; }
  std::uint64_t won() const { return chain_[last_won_].height; }
  /// Of the first block.
  double difficulty() const { return 1 / core::success_chance(chain_.front().next_bits); }

 private:
  struct Line;

  std::optional<std::string> fault_in_links(const Line& line) const;
  std::optional<std::string> fault_in_uncles(const Line& line) const;
  std::optional<std::string> fault_in_work(const Line& line);
  std::optional<std::string> fault_in_timestamp(const Line& line) const;
  void accept(const Line& line);

  std::vector<Block> chain_ = std::vector<Block>(1);  ///< by id, from the genesis
  std::vector<core::Hash> hashes_ = std::vector<core::Hash>(1);
  std::set<std::pair<BlockId, BlockId>> citations_;  ///< a block, and its uncle
  BlockId last_won_ = 0;
  std::optional<BadBlock> first_bad_;
};

}  // namespace hashrace::sim
