#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "tools/output/writers.hpp"

namespace hashrace::tools {

sim::BlockSink trace_writer(const sim::Plan& plan, Sink sink) {
  return [&plan, sink = std::move(sink)](const sim::Block& block, bool won) {
    using Text = nlohmann::ordered_json;
    std::string line =
        fmt::format(R"({{"id":{},"parent":{},"height":{},"miner":{},"time":{},"won":{})", block.id,
                    block.parent, block.height, Text(plan.roster.miners[block.miner].name).dump(),
                    block.time, won);
    if (const auto& proof = block.proof) {
      line += fmt::format(R"(,"header":"{}","hash":"{}","work_started":{},"coinbase":{})",
                          core::to_hex(proof->header), core::to_hex(proof->hash),
                          proof->work_started, Text(proof->coinbase).dump());
    }
    if (block.proof && plan.race.retarget_every) {
      line += fmt::format(R"(,"retarget_every":{},"block_interval":{})", *plan.race.retarget_every,
                          plan.race.block_interval);
    }
    sink(line + "}\n");
  };
}

}  // namespace hashrace::tools
