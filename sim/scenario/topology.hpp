// The section network.topology. The initial value of a member is the default of its key.
#pragma once

#include "models/network/regions.hpp"
#include "sim/input/graph_file.hpp"
#include "sim/scenario/keys.hpp"

namespace hashrace::sim {

enum class TopologyKind { links, complete, ring, random, small_world, scale_free, file };

namespace keys {
inline constexpr auto kinds =
    names("links", "complete", "ring", "random", "small_world", "scale_free", "file");
}  // namespace keys

struct Topology {
  Location where;
  TopologyKind kind = TopologyKind::links;
  std::shared_ptr<const GraphFile> listed;  ///< for the kinds links and file
  std::string file;                         ///< as the user wrote it
  models::NodeId nodes = 0;                 ///< for generated kinds
  models::NodeId degree = 0;
  double rewiring = 0.1;
  std::optional<bool> directed;
  std::optional<double> latency;  ///< absent is 0, except beside latencies from coordinates
  models::Jitter jitter;
  double bandwidth = models::unlimited;
  bool latency_from_distance = true;
  GraphOptions reading;     ///< how `listed` was read from the file
  models::Regions regions;  ///< empty without regions
  bool bundled_regions = false;
  std::optional<std::uint64_t> draws;  ///< by default, one for each replication

  bool one_way() const { return directed.value_or(false); }
  bool one_way(const FileLink& link) const {
    return directed.value_or(link.direction == Direction::directed);
  }
  bool generated() const { return kind != TopologyKind::links && kind != TopologyKind::file; }
  bool has_degree() const { return generated() && kind != TopologyKind::complete; }
};

}  // namespace hashrace::sim
