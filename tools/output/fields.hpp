// The names under which JSON and CSV give a miner's measures.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::tools {

inline constexpr std::pair<const char*, double sim::Analytic::*> analytic_fields[]{
    {"win_rate", &sim::Analytic::win_rate},
    {"stale_rate", &sim::Analytic::stale_rate},
    {"share", &sim::Analytic::share},
    {"utility", &sim::Analytic::utility},
    {"revenue_per_hour", &sim::Analytic::revenue_per_hour}};

using EstimateField = std::pair<const char*, sim::Measured sim::Simulated::*>;

inline constexpr EstimateField estimate_fields[]{
    {"win_rate", &sim::Simulated::win_rate},
    {"stale_rate", &sim::Simulated::stale_rate},
    {"share", &sim::Simulated::share},
    {"utility", &sim::Simulated::utility},
    {"revenue_per_hour", &sim::Simulated::revenue_per_hour}};

inline constexpr EstimateField retarget_fields[]{
    {"revenue_per_hour_before_retarget", &sim::Simulated::revenue_per_hour_before_retarget},
    {"revenue_per_hour_after_retarget", &sim::Simulated::revenue_per_hour_after_retarget}};

}  // namespace hashrace::tools
