// Stubborn mining, after Nayak, Kumar, Miller and Shi, "Stubborn Mining: Generalizing Selfish
// Mining and Combining with an Eclipse Attack".
#include <array>

#include "sim/protocol/strategy.hpp"

namespace hashrace::sim::stubborn {

constexpr Parameter lead{"lead",
                         {Quantity::flag},
                         "When its lead is down to one block, it only matches.",
                         {"Lead-stubborn", "lead"},
                         0};
constexpr Parameter equal_fork{"equal_fork",
                               {Quantity::flag},
                               "It keeps secret the block that would win a tie.",
                               {"Equal-fork-stubborn", "equal fork"},
                               0};
constexpr Parameter trail{"trail",
                          {Quantity::count, 0, 100},
                          "It mines on while up to this many blocks behind.",
                          {"Trail", "trail", "blocks"},
                          0};
constexpr std::array parameters{tie_gamma, lead, equal_fork, trail};

models::Stubbornness switches_of(const ParameterValues& values) {
  return {*values[lead] != 0, *values[equal_fork] != 0, static_cast<std::size_t>(*values[trail])};
}

class Miner {
 public:
  explicit Miner(const models::Stubbornness& switches) : switches_(switches) {}

  Move operator()(const Standing& standing) {
    const double ahead = standing.blocks_ahead();
    if (standing.found) {
      const bool reveals =
          race_ == Race::trailed || (race_ == Race::matched && !switches_.equal_fork);
      return ahead == 1 && reveals ? end(Move::publish_all) : Move::wait;
    }
    if (ahead < 0) {
      if (-ahead > static_cast<double>(switches_.trail) || standing.branches().own == 0)
        return end(Move::adopt);
      race_ = Race::trailed;
      return Move::wait;
    }
    if (ahead == 1 && (!switches_.lead || is_level(standing))) return end(Move::publish_all);
    race_ = Race::matched;
    // Were it to hold back a block that is a hair heavier, it would neither tie nor win.
    return switches_.lead ? Move::level : Move::match;
  }

 private:
  enum class Race { none, matched, trailed };

  /// It leads in work but not in height, so to match is to win the race.
  static bool is_level(const Standing& standing) {
    if (standing.lead == 1) return false;
    const auto [own, rival] = standing.branches();
    return own <= rival;
  }

  Move end(Move move) {
    race_ = Race::none;
    return move;
  }

  models::Stubbornness switches_;
  Race race_ = Race::none;
};

/// A replication's end cuts a race short, which shifts up to about as many blocks as it has lasted.
StrategyTheory theory_of(const ParameterValues& values, double hash_share) {
  if (hash_share >= 0.5) return {};
  const double memory = lead_memory(hash_share) + *values[trail] / (1 - 2 * hash_share);
  if (hash_share > models::greatest_stubborn_share) return {.memory = memory};
  const double shift = hash_share * (lead_memory(hash_share) + *values[trail]);
  return {models::stubborn_yield(hash_share, values[tie_gamma].value_or(0), switches_of(values)),
          shift, memory};
}

std::string_view fault(const ParameterValues& values) {
  const auto [leads, forks, trails] = switches_of(values);
  return leads || forks || trails > 0 ? ""
                                      : "'stubborn' needs 'lead: true', 'equal_fork: true' or a "
                                        "'trail' of 1 or more; with none of them, write 'selfish'";
}

extern const Strategy rule{.name = "stubborn",
                           .parameters = parameters,
                           .set_up = [](const ParameterValues& values, double) -> Player {
                             return Miner(switches_of(values));
                           },
                           .theory_of = theory_of,
                           .theory = "the theory of stubborn mining",
                           .fault = fault};

}  // namespace hashrace::sim::stubborn
