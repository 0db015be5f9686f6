// Where nodes are, and what that means for the links between them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "models/network/graph.hpp"

namespace hashrace::models {

struct Region {
  std::string name;
  double share = 1;             ///< of the nodes, in any unit
  double download = unlimited;  ///< bits a second
  double upload = unlimited;
  std::vector<double> latency;  ///< to each region of the table; symmetric
  std::string code;             ///< a short name, if it has one
};

using Regions = std::vector<Region>;

/// The Internet of 2019, as tabulated by SimBlock (dsg-titech/simblock).
Regions internet_2019();

/// By name or code, whatever the case, spaces, hyphens and underscores.
std::optional<std::size_t> find_region(const Regions& regions, std::string_view name);

/// The time that light in fibre takes along the great circle between two places, in degrees.
double fibre_latency(double latitude_a, double longitude_a, double latitude_b, double longitude_b);

}  // namespace hashrace::models
