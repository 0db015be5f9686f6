// What the shortest paths of a network say of a race on it, over its draws.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

class DrawSurvey;

/// How many draws are surveyed before a race.
std::size_t surveyed_draws(const Scenario& scenario, const Roster& roster);

class NetworkSurvey {
 public:
  NetworkSurvey(const Scenario& scenario, const Roster& roster, SetUp& set_up);
  ~NetworkSurvey();

  /// For a market, which needs the delays before there are hash shares. Miners who know about forks
  /// also need the delay between every two of them, which is returned.
  std::optional<models::DelayTable> measure_delays(Presolved& presolved);

  /// Needs the hash shares, and adds all else that is known of the network.
  void complete(Presolved& presolved);

 private:
  /// Calls `work` for each draw, side by side, and hands what it returns to `take` in order.
  void for_each_draw(const auto& work, const auto& take);

  const Scenario& scenario_;
  const Roster& roster_;
  SetUp& set_up_;
  std::size_t count_;
  std::unique_ptr<DrawSurvey>
      only_;  ///< if there is one draw, whose searches then serve both steps
};

/// Of a draw past those that were surveyed. `roster` is on that draw.
DrawFacts facts_of_draw(const Scenario& scenario, const Roster& roster, std::uint64_t draw,
                        const Presolved& presolved);

}  // namespace hashrace::sim
