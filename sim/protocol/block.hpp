// The words that the rules and the engine share.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "core/chain_work.hpp"
#include "core/header.hpp"

namespace hashrace::sim {

using MinerId = std::uint32_t;
using BlockId = std::uint64_t;  ///< in order of discovery; the genesis is 0
using Height = std::uint64_t;

/// The real work behind a block.
struct Proof {
  core::Header header;
  core::Hash hash;
  std::string coinbase;  ///< the text whose double hash is the header's root
  double work_started = 0;
  double timestamp = 0;  ///< of which the header has the whole seconds
};

/// A block as it travels: all that is needed to choose between chains.
struct Tip {
  BlockId id = 0;
  core::ChainWork work;
};

struct Block {
  BlockId id = 0;
  BlockId parent = 0;
  Height height = 0;
  double time = 0;  ///< at which it was found, since the genesis
  MinerId miner = 0;
  std::uint32_t next_bits = 0;  ///< the target that its children must meet
  core::ChainWork work;         ///< its own and its ancestors'
  double timestamp = 0;         ///< the time that its miner wrote, which difficulty rules read
  double median = 0;  ///< of the last timestamps up to its own, where its children are held to that
  bool lagged = false;  ///< its hashers had not heard of its parent yet, so it was never sent

  Tip tip() const { return {id, work}; }
};

struct TracedBlock : Block {
  std::shared_ptr<const Proof> proof;  ///< with real work
  std::vector<BlockId> uncles;
  double difficulty = 1;  ///< that it met, over the first
};

}  // namespace hashrace::sim
