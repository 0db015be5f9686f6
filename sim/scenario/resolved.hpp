// A scenario written out with every default. Read again, it is the same scenario.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sim/scenario/study.hpp"

namespace hashrace::sim {

using Json = nlohmann::ordered_json;

Json resolved(const Scenario& scenario);

/// The same without `miners` and `network`, which can be large.
Json resolved_outline(const Scenario& scenario);

/// Adds a key to a map, in the JSON type of its quantity. No value stands for its default, if any.
void put(Json& map, const Parameter& key, KeyValue value);
/// These add an empty map, under the key or at the end of its list, and return it.
Json& put_section(Json& map, const Parameter& key);
Json& put_item(Json& map, const Parameter& key);

/// With its `files`. For a sweep: the keys on which its points agree, each swept key at its first
/// value, and the values of its axes. A default that varies with a swept key is left out.
Json resolved(const Study& study);

/// Each swept path with its value at a point, given that point's resolved scenario.
Json point_settings(const Study& study, std::size_t point, const Json& scenario);

/// A map or a list that is the value of the key at `path`, such as "asert, half_life 1d".
std::string compound_text(std::string_view path, const Json& value, const KeySet& top);

/// A point as text, such as "chain.reward=20000, market.pricing=uniform".
std::string describe_point(const Study& study, std::size_t point);
/// The same from its point_settings().
std::string describe_settings(const Json& settings, const KeySet& top);

}  // namespace hashrace::sim
