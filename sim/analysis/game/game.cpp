// The game as an analysis: its search, and what it hands to the run that follows.
#include "sim/analysis/game/findings.hpp"
#include "sim/analysis/payoff/resizing.hpp"
#include "sim/engine/archive.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace game {
namespace {

/// Resume files store it in this order.
struct Outcome {
  Profile profile;
  std::string findings;
  core::Estimate regret;
  std::uint64_t verdict = 0;
  double p_value = 1;
  std::optional<std::uint64_t> blocks_needed;
  std::string summary;

  void fields(auto& archive) {
    archive(profile, findings, regret.mean, regret.low, regret.high, verdict, p_value,
            blocks_needed, summary);
  }
};

Outcome outcome_in(std::string_view packed, std::size_t miners) {
  Outcome outcome;
  unpack(packed, outcome);
  const auto& [powers, sizes, prices] = outcome.profile;
  if (powers.size() != miners || sizes.size() != miners || prices.size() != miners ||
      outcome.verdict >= equilibrium_verdict.words.size()) {
    throw InputError(
        "the resume file holds choices that this scenario cannot give; start again with "
        "--overwrite");
  }
  return outcome;
}

class Game final : public Search {
 public:
  Game(const Plan& plan, std::size_t points) : scenario_(*plan.scenario), points_(points) {
    if (!plan.settled.empty()) outcome = outcome_in(plan.settled, plan.roster.miners.size());
    const Rules rules(plan);
    const std::uint64_t choices =
        rules.settings.choose.size() * (std::ranges::max(rules.kinds) + 1);
    likely_blocks_ = rules.effort() * choices * (plan.race.network ? 1 : 3);
  }

  std::uint64_t likely_blocks() const override { return likely_blocks_; }

  std::string search(const Plan& plan, const DoSearchJobs& jobs) const override {
    const Rules rules(plan);
    const Theories theories(rules);
    Arena arena(rules, jobs);
    const Check answer = settle(
        arena,
        sets_prices(rules) ? set_prices(arena, theories) : roughly_settle(arena, theories.start),
        points_);
    const auto accounts =
        rules.demands ? std::optional(audit(arena, answer, theories)) : std::nullopt;
    const Validation verdict = verdict_of(rules, answer);
    return pack(Outcome{answer.profile, played_findings(arena, theories, answer, accounts).dump(),
                        answer.regret.scaled(rules.settings.tolerance),
                        static_cast<std::uint64_t>(verdict.verdict), verdict.p_value,
                        verdict.blocks_needed, verdict.summary});
  }

  std::string do_job(const Plan& plan, std::string_view task,
                     const PlayOptions& options) const override {
    return referee_.report_on(plan, task, options);
  }

  std::optional<Purchases> apply(Plan& plan) const override {
    plan.scenario = &scenario_;
    plan.roster = draw_roster(scenario_);
    const Profile profile = outcome_in(plan.settled, plan.roster.miners.size()).profile;
    std::optional<Purchases> bought;
    if (const auto& market = scenario_.market) {
      bought = {profile.prices, profile.powers};
      if (market->has_competition()) bought->supply = presolve_race(scenario_, plan.roster).supply;
    }
    if (scenario_.seeks_sizes) resize_blocks(scenario_, plan.roster, profile.sizes);
    return bought;
  }

  std::string_view slowness() const override {
    return "the game plays many races to find an equilibrium; raise game.tolerance, or lower "
           "game.blocks";
  }

  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}

  void report(const Plan& plan, const Totals* /*totals*/, std::size_t /*points*/,
              PointResult& result) const override {
    const Rules rules(plan);
    if (scenario_.market && !rules.demands && !scenario_.groups.front().demand) {
      result.notes.emplace_back(
          "In this game, prices and demands stay as the market's model solves them for the "
          "scenario's block sizes; add demand to game.choose to let them follow.");
    }
    if (!outcome) {
      result.findings.push_back({paths[0], solved_findings(rules, Theories(rules)).dump()});
      result.notes.emplace_back("This is the theory's answer; only run plays the game.");
      return;
    }
    result.findings.push_back({paths[0], outcome->findings});
    const auto verdict = static_cast<Verdict>(outcome->verdict);
    add_equilibrium_verdict({verdict, outcome->p_value, outcome->blocks_needed, outcome->summary},
                            result);
    if (verdict == Verdict::differs) {
      result.notes.emplace_back(
          "The game's search did not settle: there may be no equilibrium, or it may need more "
          "game.blocks. The race is run at the choices that came nearest to one.");
    }
  }

  std::optional<Outcome> outcome;

 private:
  const Scenario& scenario_;
  std::size_t points_;
  std::uint64_t likely_blocks_ = 0;
  Referee referee_;
};

bool is_asked(const Scenario& scenario) { return scenario.asked.find<Settings>() != nullptr; }

Feature feature() {
  using enum sim::Outcome;
  return {
      .real_forks = RealForks::preferred,
      .needs = {
          needs::fixed_shares("leaves out the luck of finding by fixed hash shares"),
          needs::sampled_work("its search shares random numbers, and so uses sampled work"),
          {{"fork_market", "gradient"},
           "where it chooses demands, market.model and market.method decide only what solve gives",
           noted},
          {{"demands"}, "where it chooses demands, its search only starts from those given", noted},
          {{"optimal"},
           "in its search, the optimal policy is solved for the hash share to the nearest percent",
           noted},
          {{"deviations"},
           "deviations are played around its answer, and validation.equilibrium is the worse of "
           "their verdict and its own",
           noted},
          {{"precision"},
           "simulation.precision watches chain.stale_rate in the race at the game's answer; "
           "game.tolerance sets how well that answer is known",
           noted}}};
}

constexpr std::array regret_measure{Measure{
    .name = "regret",
    .scope = Scope::analysis,
    .section = paths[0],
    .title = "Regret",
    .unit = "% of the miner's income",
    .caption = "The most that any miner gains by another choice, while the others stay put.",
    .applies =
        [](const Subject& s) {
          const Game* game = inquiry_of<Game>(s.plan);
          return game != nullptr && game->outcome;
        },
    .estimate =
        [](const Observed& o) { return Measured(inquiry_of<Game>(o.plan)->outcome->regret); }}};

/// The number at `path` in each miner's entry of `choices`, or else at the top of the findings.
std::map<MinerId, double> values_at(const PointResult& point, std::string_view path) {
  const Json findings = found_at(point, paths[0]);
  std::map<MinerId, double> values;
  for (MinerId id = 0; id < point.miners.size(); ++id) {
    const Json& own = value_at(choices_of(findings, point.miners[id].name), path);
    const Json& value = own.is_null() ? value_at(findings, path) : own;
    if (value.is_number()) values[id] = value.get<double>();
    if (value.is_boolean()) values[id] = value.get<bool>() ? 1 : 0;
  }
  return values;
}

std::map<MinerId, double> held_sizes(const PointResult& point) {
  std::map<MinerId, double> held = values_at(point, "transactions.value");
  const Json names = value_at(found_at(point, paths[0]), "at_limit");
  for (auto& [id, value] : held)
    value = static_cast<double>(std::count(names.begin(), names.end(), point.miners[id].name));
  return held;
}

// clang-format off
constexpr MinerField fields[]{
    {"game_found", [](auto& point) { return values_at(point, "found"); }},
    {"game_at_limit", held_sizes},
    {"game_demand_low", [](auto& point) { return values_at(point, "demand.low"); }},
    {"game_demand_high", [](auto& point) { return values_at(point, "demand.high"); }},
    {"game_demand_paper", [](auto& point) { return values_at(point, "demand.paper"); }},
    {"game_demand_forks", [](auto& point) { return values_at(point, "demand.forks"); }},
    {"game_transactions_low", [](auto& point) { return values_at(point, "transactions.low"); }},
    {"game_transactions_high", [](auto& point) { return values_at(point, "transactions.high"); }},
    {"game_transactions_paper", [](auto& point) { return values_at(point, "transactions.paper"); }},
};
// clang-format on

}  // namespace

const Measure& regret() { return regret_measure.front(); }

}  // namespace game

extern constexpr Analysis game_analysis{
    .paths = game::paths,
    .key = game::key,
    .feature = game::feature,
    .admit =
        [](const Scenario& scenario, const Roster& roster) {
          if (!game::is_asked(scenario)) return;
          if (roster.draws > 1) {
            throw InputError(
                scenario.network.topology->where, "network.topology.draws",
                "a game is played on one graph, and this one is drawn; write 'draws: 1', "
                "and sweep seed to see how much the answer depends on the graph");
          }
          game::kinds_of(scenario, roster);
        },
    .prepare = [](Plan& plan, const Study& study) -> std::shared_ptr<const Inquiry> {
      if (!game::is_asked(*plan.scenario)) return nullptr;
      return std::make_shared<game::Game>(plan, study.points.size());
    },
    .measures = game::regret_measure,
    .fields = game::fields,
    .verdict = &equilibrium_verdict,
    .judges = game::is_asked,
    .topic = "game",
    .show = game::show,
    .charts = game::charts};

}  // namespace hashrace::sim
