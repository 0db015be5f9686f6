#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "sim/trace/verify.hpp"
#include "tools/output/writers.hpp"

namespace hashrace::tools {
namespace {

/// What verify needs to check the targets and the timestamps.
std::string rule_fields(const sim::ChainSettings& chain) {
  const auto& [median_of, may_equal, future_limit, median_limit] = chain.timestamps;
  std::string fields = fmt::format(R"(,"median_of":{},"future_limit":{})", median_of, future_limit);
  if (may_equal) fields += R"(,"may_equal":true)";
  if (median_limit) fields += fmt::format(R"(,"median_limit":{})", *median_limit);
  if (!chain.retarget) return fields;
  const auto& [rule, values] = *chain.retarget;
  fields += fmt::format(R"(,"{}algorithm":"{}")", sim::trace_rule_prefix, rule->name);
  for (const sim::Parameter& key : rule->parameters) {
    if (const auto value = values[key])
      fields += fmt::format(R"(,"{}{}":{})", sim::trace_rule_prefix, key.name, *value);
  }
  return fields + fmt::format(R"(,"block_interval":{})", chain.block_interval);
}

}  // namespace

sim::BlockSink trace_writer(const sim::Plan& plan, Sink sink) {
  // Until the race starts, a search may change the plan.
  return [&plan, sink = std::move(sink)](const sim::TracedBlock& block, bool won) {
    using Text = nlohmann::ordered_json;
    std::string line =
        fmt::format(R"({{"id":{},"parent":{},"height":{},"miner":{},"time":{},"won":{})", block.id,
                    block.parent, block.height, Text(plan.roster.miners[block.miner].name).dump(),
                    block.time, won);
    line += fmt::format(R"(,"difficulty":{},"timestamp":{})", block.difficulty, block.timestamp);
    if (block.id == 1) line += R"(,"scenario":)" + Text(plan.scenario->name).dump();
    if (block.id <= plan.race.warmup) line += R"(,"warmup":true)";
    if (block.lagged) line += R"(,"lagged":true)";
    if (plan.race.uncles) line += R"(,"uncles":)" + Text(block.uncles).dump();
    if (const auto& proof = block.proof) {
      line += fmt::format(R"(,"header":"{}","hash":"{}","work_started":{},"coinbase":{})",
                          core::to_hex(proof->header), core::to_hex(proof->hash),
                          proof->work_started, Text(proof->coinbase).dump());
      line += rule_fields(plan.scenario->chain);
    }
    sink(line + "}\n");
  };
}

}  // namespace hashrace::tools
