#include "sim/analysis/game/findings.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/estimate/hypothesis.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

using Choices = std::vector<double> Profile::*;

/// One of a team's two choices.
struct Axis {
  Choices choices;
  double Move::* tried;
  double Move::* other;

  Json json(double value) const {
    return choices == &Profile::sizes ? Json(static_cast<std::uint64_t>(std::round(value)))
                                      : Json(value);
  }
};

constexpr Axis demand_axis{&Profile::powers, &Move::power, &Move::size};
constexpr Axis size_axis{&Profile::sizes, &Move::size, &Move::power};

double mean_of(const Profile& profile, Choices choices, const Team& team) {
  double sum = 0;
  for (const MinerId id : team) sum += (profile.*choices)[id];
  return sum / static_cast<double>(team.size());
}

/// Outward along `moves`, where the loss passes the tolerance. Near a peak its root is linear.
double leeway(double own, const auto& moves, const Axis& axis) {
  double inside = own;
  double inner_root = 0;
  for (const Move* move : moves) {
    const double root = std::sqrt(std::max(0.0, -move->relative(move->trial.gain->mean)));
    if (root > 1)
      return std::lerp(inside, move->*axis.tried, (1 - inner_root) / (root - inner_root));
    inside = move->*axis.tried;
    inner_root = root;
  }
  return inside;
}

void add_found(const Check& answer, std::size_t team, const Axis& axis, Json& json) {
  const MinerId first = answer.teams[team].front();
  const Move put{.power = answer.profile.powers[first], .size = answer.profile.sizes[first]};
  const double own = put.*axis.tried;
  std::vector<const Move*> along;
  for (const Move& move : answer.moves) {
    if (move.team == team && move.*axis.other == put.*axis.other) along.push_back(&move);
  }
  const auto place = [&](const Move* move) { return move->*axis.tried; };
  std::ranges::sort(along, {}, place);
  const auto above = std::ranges::upper_bound(along, own, {}, place);
  json["value"] = axis.json(own);
  json["low"] =
      axis.json(leeway(own, std::vector(std::reverse_iterator(above), along.rend()), axis));
  json["high"] = axis.json(leeway(own, std::vector(above, along.end()), axis));
  json["curve"] = Json::array();
  for (const Move* move : along)
    json["curve"].push_back(
        {{"value", axis.json(place(move))}, {"gain", estimate_json(move->trial.gain)}});
}

Json theories_json(const Rules& rules, const Theories& theories, const Team& team) {
  Json json;
  for (const MinerId id : team) json["miners"].push_back(rules.plan.roster.miners[id].name);
  if (rules.demands) {
    for (const auto& [name, choices] :
         {std::pair{"demand", &Profile::powers}, {"price", &Profile::prices}}) {
      json[name] = {
          {"paper", mean_of(theories.paper, choices, team)},
          {"forks", theories.forks ? Json(mean_of(*theories.forks, choices, team)) : Json()}};
    }
  }
  if (rules.sizes)
    json["transactions"]["paper"] = size_axis.json(mean_of(theories.paper, &Profile::sizes, team));
  return json;
}

bool is_at_limit(const Rules& rules, const Profile& profile, MinerId id) {
  return rules.sizes && profile.sizes[id] == rules.largest_size();
}

Json belief_json(const Belief& belief) {
  return {{"expected", belief.expected},
          {"profit", estimate_json(belief.profit)},
          {"loss", estimate_json(belief.loss)},
          {"found", belief.found}};
}

std::string describe_move(const Rules& rules, const Check& answer, const Move& move) {
  const MinerId id = answer.teams[move.team].front();
  std::vector<std::string> changes;
  if (move.power != answer.profile.powers[id])
    changes.push_back(
        fmt::format("buying {:.4g} in place of {:.4g}", move.power, answer.profile.powers[id]));
  if (move.size != answer.profile.sizes[id]) {
    changes.push_back(fmt::format("putting in {} transactions in place of {}", figure(move.size, 1),
                                  figure(answer.profile.sizes[id], 1)));
  }
  const double scale = rules.settings.tolerance / move.trial.allowed;
  return fmt::format("{} gains {} of its income by {}", quote(rules.plan.roster.miners[id].name),
                     Reading(move.trial.gain->scaled(scale), 100).in_words("%"), listed(changes));
}

}  // namespace

Json solved_findings(const Rules& rules, const Theories& theories) {
  Json json;
  for (const Team& team : rules.teams(theories.paper))
    json["choices"].push_back(theories_json(rules, theories, team));
  return json;
}

Json played_findings(const Arena& arena, const Theories& theories, const Check& answer,
                     const std::optional<Accounts>& accounts) {
  const Rules& rules = arena.rules;
  const Profile& profile = answer.profile;
  Json json{{"found", !answer.fails()}, {"at_limit", Json::array()}};
  for (MinerId id = 0; id < profile.sizes.size(); ++id) {
    if (is_at_limit(rules, profile, id))
      json["at_limit"].push_back(rules.plan.roster.miners[id].name);
  }
  for (std::size_t team = 0; team < answer.teams.size(); ++team) {
    const MinerId id = answer.teams[team].front();
    Json& entry = json["choices"].emplace_back(theories_json(rules, theories, answer.teams[team]));
    entry["stays_out"] = rules.stays_out(profile, id);
    if (rules.demands) {
      const MarketSettings& market = *rules.scenario.market;
      add_found(answer, team, demand_axis, entry["demand"]);
      entry["demand"]["held_by"] =
          profile.powers[id] == market.min_demand   ? Json("market.min_demand")
          : profile.powers[id] == market.max_demand ? Json("market.max_demand")
          : profile.powers[id] >= rules.most_demand(profile, id) * (1 - 1e-9)
              ? Json("miners.budget")
              : Json();
      entry["price"]["value"] = profile.prices[id];
      const bool capped = sets_prices(rules) && profile.prices[id] >= market.max_price * (1 - 1e-9);
      entry["price"]["held_by"] = capped ? Json("market.max_price") : Json();
    }
    if (rules.sizes) {
      add_found(answer, team, size_axis, entry["transactions"]);
      entry["transactions"]["held_by"] =
          is_at_limit(rules, profile, id) ? Json("game.max_transactions") : Json();
    }
  }
  if (accounts) {
    json["provider"] = {{"profit", estimate_json(accounts->profit)},
                        {"paper", belief_json(accounts->paper)},
                        {"forks", accounts->forks ? belief_json(*accounts->forks) : Json()}};
  }
  json["moves"] = answer.moves.size();
  json["blocks"] = arena.blocks_played();
  return json;
}

Validation verdict_of(const Rules& rules, const Check& answer) {
  Validation validation{.verdict = answer.weighing.verdict, .p_value = answer.weighing.p_value};
  if (answer.moves.empty()) {
    validation.summary = "The limits leave no miner another choice.";
    return validation;
  }
  const Move& move = answer.moves[answer.weighing.decisive];
  const std::string tolerance = in_percent(rules.settings.tolerance);
  if (validation.verdict == Verdict::agrees) {
    validation.summary = fmt::format(
        "In a separate check, with {} tried over the miners' whole ranges, no miner gains more "
        "than {} "
        "of its income; the regret is {}.",
        counted(answer.moves.size(), "other choice"), tolerance,
        Reading(answer.regret.scaled(rules.settings.tolerance), 100).in_words("%"));
  } else if (validation.verdict == Verdict::differs) {
    validation.summary = fmt::format("These choices are no equilibrium: {}. The tolerance is {}.",
                                     describe_move(rules, answer, move), tolerance);
  } else {
    validation.blocks_needed = round_blocks(std::max(1.5, move.trial.growth_needed()) *
                                            static_cast<double>(rules.effort()));
    validation.summary = fmt::format(
        "It is not known whether a gain passes the tolerance of {}: {}. {} game.tolerance.",
        tolerance, describe_move(rules, answer, move),
        validation.blocks_needed && *validation.blocks_needed <= 1'000'000'000'000
            ? fmt::format("Set game.blocks to {}, or raise", *validation.blocks_needed)
            : "Raise");
  }
  return validation;
}

const Json& choices_of(const Json& findings, const std::string& miner) {
  static const Json nothing;
  for (const Json& entry : value_at(findings, "choices")) {
    const Json& names = entry.at("miners");
    if (std::find(names.begin(), names.end(), miner) != names.end()) return entry;
  }
  return nothing;
}

}  // namespace hashrace::sim::game
