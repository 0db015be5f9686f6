// Numbers and findings to and from JSON, which has null for what is absent or infinite.
#pragma once

#include <nlohmann/json.hpp>

#include "core/event_queue.hpp"
#include "sim/estimate/result.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {

inline Json number_json(std::optional<double> number) { return number ? Json(*number) : Json(); }

inline Json estimate_json(const Measured& estimate) {
  Json json;
  if (!estimate) return json;
  json["mean"] = estimate->mean;
  json["low"] = estimate->low;
  json["high"] = estimate->high;
  return json;
}

inline Json depths_json(const Depths& depths) {
  Json json = Json::object();
  for (const auto& [depth, count] : depths) json[std::to_string(depth)] = count;
  return json;
}

/// The blocks around the first stale one.
inline Json fork_json(const PointResult& point) {
  Json blocks = Json::array();
  for (const SampledBlock& block : point.run->fork) {
    Json& entry = blocks.emplace_back(Json{{"id", block.id},
                                           {"parent", block.parent},
                                           {"height", block.height},
                                           {"miner", point.miners[block.miner].name},
                                           {"time", block.time},
                                           {"won", block.won}});
    for (const auto& [citer, uncle] : point.run->fork_citations) {
      if (citer == block.id) entry["uncles"].push_back(uncle);
    }
  }
  return blocks;
}

/// What is at a dotted path; no pointer if nothing is.
inline const Json* member_at(const Json& object, std::string_view path) {
  const std::size_t dot = path.find('.');
  const auto found = object.find(path.substr(0, dot));
  if (found == object.end()) return nullptr;
  return dot == std::string_view::npos ? &*found : member_at(*found, path.substr(dot + 1));
}

/// The same, or null.
inline const Json& value_at(const Json& object, std::string_view path) {
  static const Json nothing;
  const Json* found = member_at(object, path);
  return found != nullptr ? *found : nothing;
}

inline std::optional<double> number_from(const Json& number) {
  return number.is_null() ? std::nullopt : std::optional(number.get<double>());
}

inline Measured estimate_from(const Json& estimate, const char* middle = "mean") {
  if (estimate.is_null()) return std::nullopt;
  const auto part = [&](const char* name) {
    return number_from(estimate.at(name)).value_or(core::never);
  };
  return core::Estimate{part(middle), part("low"), part("high")};
}

/// Null if the point has no such finding.
inline Json found_at(const PointResult& point, std::string_view path) {
  const Finding* finding = point.finding(path);
  return finding != nullptr ? Json::parse(finding->json) : Json();
}

}  // namespace hashrace::sim
