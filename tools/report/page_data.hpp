// What the report's scripts get beyond the result. They only lay it out: every statistic, and every
// rule for when a figure applies, is on this side.
#pragma once

#include "tools/output/writers.hpp"

namespace hashrace::tools {

/// What holds for the whole page: the charts, the verdict's level and the labels of a sweep's axes.
/// measures.js has its type.
sim::Json page_data(const sim::Study& study, const sim::StudyResult& result);

/// The `page` member of a point and of a miner.
sim::Json point_page_data(const sim::Scenario& scenario, const sim::PointResult& point);
sim::Json miner_page_data(const sim::PointResult& point, std::size_t miner);

}  // namespace hashrace::tools
