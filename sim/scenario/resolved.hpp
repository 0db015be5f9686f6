// A scenario written out with every default. Read again, it is the same scenario.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sim/scenario/study.hpp"

namespace hashrace::sim {

using Json = nlohmann::ordered_json;

Json resolved(const Scenario& scenario);

/// For a sweep: the keys on which its points agree, and the values of its axes.
Json resolved(const Study& study);

/// Each swept path with its value at a point, given that point's resolved scenario.
Json point_settings(const Study& study, std::size_t point, const Json& scenario);

}  // namespace hashrace::sim
