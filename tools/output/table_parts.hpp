// The two layouts of the terminal table.
#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

using Cells = std::vector<std::string>;

/// Revenue per hour around the first retarget, which both layouts show.
Cells revenue_headings();
Cells revenue_cells(const sim::MinerResult& miner);

/// A row for each miner.
std::string point_table(const sim::Scenario& scenario, const sim::PointResult& point);

/// A row for each point.
std::string sweep_table(const sim::Study& study, const sim::StudyResult& result);

}  // namespace hashrace::tools
