// Double spends, the risk of deep forks, and policies: their JSON, and their parts of the table.
#pragma once

#include "tools/output/table_parts.hpp"

namespace hashrace::tools {

/// What a double spend has beside its declared measures.
sim::Json attack_details(const sim::AttackResult& attack);
/// Null if they are not known.
sim::Json risks_json(std::span<const sim::ForkRisk> risks);
sim::Json policy_json(const models::OptimalPolicy& policy);

std::string attack_table(const sim::Scenario& scenario, const sim::PointResult& point);
/// For a row of the curve or of a sweep.
Cells attack_headings(bool run);
Cells attack_cells(const sim::AttackStep& step);

std::string fork_risk_table(const sim::RunResult& run);

}  // namespace hashrace::tools
