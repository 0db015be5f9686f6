// How a miner under the longest-chain rule decides what to publish and what to mine on.
#pragma once

#include <cmath>
#include <functional>

#include "models/withholding.hpp"
#include "sim/protocol/block.hpp"
#include "sim/protocol/parameter.hpp"

namespace hashrace::sim {

/// The miner's own branch and the best public one, in blocks since they parted.
struct Branches {
  Height own = 0;
  Height rival = 0;
};

/// The blocks that are not yet settled.
class History {
 public:
  virtual Branches branches(BlockId own, BlockId rival) const = 0;

 protected:
  ~History() = default;
};

/// What the miner knows, the new block included. It hears only of blocks that beat all the public
/// ones that it knows.
struct Standing {
  bool found = false;  ///< it found the new block, rather than heard of it
  /// Over the best public chain, in work; see lead_over(). At a fixed difficulty this is the
  /// difference in height.
  double lead = 0;
  std::size_t withheld = 0;  ///< blocks
  bool tied = false;         ///< it has published a block that ties with the best public one
  const History* history = nullptr;
  BlockId own = 0;
  BlockId rival = 0;

  /// The lead in whole blocks: any lead in work counts as one.
  double blocks_ahead() const {
    return lead > 0 ? std::ceil(lead - 1e-9 * std::floor(lead))
                    : std::floor(lead - 1e-9 * std::ceil(lead));
  }
  /// Takes time in proportion to the branches' lengths.
  Branches branches() const { return history->branches(own, rival); }
};

enum class Move {
  wait,
  adopt,     ///< give up its own branch for the best public block
  concede,   ///< the same, and no honest miner sides with it any more in a tie that it made
  match,     ///< publish as much as does not beat that block
  level,     ///< the same, and at least up to its height, though that may beat it by a hair
  overtake,  ///< publish just enough to beat it
  publish_all,
};

/// Each replication plays with a copy, so what it captures is state that lasts one replication. The
/// shortcut does not tell it of others' blocks while everyone agrees: it is taken to adopt those,
/// unless its strategy `may_trail`.
using Player = std::function<Move(const Standing&)>;

/// What a lone miner with a strategy can expect where nothing is delayed. The engine never reads
/// it.
struct StrategyTheory {
  std::optional<models::Yield> yield;  ///< in the long run, if that is known
  double shift = 0;   ///< the blocks that a replication's start and end shift, without a warm-up
  double memory = 0;  ///< for about how many blocks the race remembers its state, if it forgets
  std::shared_ptr<const models::Policy> policy;
  std::string_view caveat;                 ///< a clause about this miner, for a note
  std::string_view caveat_without_theory;  ///< one more, for a race that no theory fits
  std::optional<double> best_share;        ///< by the optimal policy, if this is another
};

/// For about how many blocks a race with a withholding minority remembers its state.
inline double lead_memory(double hash_share) { return 1 / std::pow(1 - 2 * hash_share, 2); }

struct Strategy {
  std::string_view name;
  std::span<const Parameter> parameters;  ///< keys of the miner
  Player (*set_up)(const ParameterValues& values, double hash_share);
  StrategyTheory (*theory_of)(const ParameterValues& values, double hash_share) = nullptr;
  std::string_view theory;        ///< what its yield is called in a sentence
  bool theory_retargets = false;  ///< the yield holds under retargeting too
  /// What is wrong with the values taken together, and how to mend it; or nothing.
  std::string_view (*fault)(const ParameterValues& values) = nullptr;
  bool needs_fixed_share = false;
  bool plays_table = false;
  /// Whether it may stay behind the public chain with no block of its own.
  bool (*may_trail)(const ParameterValues& values) = nullptr;
  /// For one that plans by γ: the strategy that plays in its place to measure a graph's.
  const Strategy* scout = nullptr;
};

/// For any strategy that makes ties. It is the others who act on it, so the engine reads it.
inline constexpr Parameter tie_gamma{
    "gamma",
    chance,
    "The chance that an honest block found in a tie extends this miner's.",
    {"Tie parameter γ", "γ"}};

Move play_honestly(const Standing& standing);

/// The first is honest mining, the default.
std::span<const Strategy* const> strategies();

inline bool is_deviant(const Strategy* strategy) { return strategy != strategies().front(); }

}  // namespace hashrace::sim
