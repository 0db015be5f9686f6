// What the graph formats share: which attributes mean what, their ranges, and the limits.
#pragma once

#include <map>

#include "sim/input/csv.hpp"
#include "sim/input/graph_file.hpp"
#include "sim/input/heading.hpp"

namespace hashrace::sim {

struct Attribute {
  enum class Role {
    unused,
    latency,
    round_trip,
    bandwidth,
    link_speed,
    latitude,
    longitude,
    label,
    region
  };
  std::string name;
  Role role = Role::unused;
  Heading heading;
  bool sounds_relevant = false;  ///< so that leaving it unused deserves a warning
  bool says_round_trip = false;
};

Attribute read_attribute(std::string_view name);

struct NodeValues {
  std::optional<std::string> label;
  std::optional<std::string> name;
  std::optional<std::string> region;
  std::optional<double> latitude;
  std::optional<double> longitude;

  /// Takes from `defaults` what is not set.
  void fill_from(const NodeValues& defaults);
};

struct LinkValues {
  std::optional<double> latency;
  std::optional<double> bandwidth;
  models::Jitter jitter;  ///< of that latency

  void fill_from(const LinkValues& defaults);
};

class GraphBuilder {
 public:
  GraphBuilder(const Text& text, Diagnostics& diagnostics, std::optional<bool> round_trip_times)
      : text_(text),
        diagnostics_(diagnostics),
        round_trip_times_(round_trip_times),
        graph_{text.origin},
        index_(graph_.nodes, diagnostics) {}

  const Text& text() const { return text_; }
  Diagnostics& diagnostics() const { return diagnostics_; }
  [[noreturn]] void fail(std::size_t line, const std::string& message) const;
  void error(std::size_t line, const std::string& key, const std::string& message) const;

  std::optional<bool> round_trip_times() const { return round_trip_times_; }
  /// Round-trip times are a latency only where the scenario says what to do with them.
  bool is_latency(const Attribute& attribute) const {
    return attribute.role == Attribute::Role::latency ||
           (attribute.role == Attribute::Role::round_trip && round_trip_times_.has_value());
  }
  /// For a heading of latencies, which may call them round-trip times.
  void check_one_way(const std::string& heading, std::size_t line);

  /// Each records one attribute, or reports why it cannot. An empty value is no value.
  void set(NodeValues& node, const Attribute& attribute, std::string_view value, std::size_t line);
  void set(LinkValues& link, const Attribute& attribute, std::string_view value, std::size_t line);
  /// For an attribute where it has no effect.
  void leave_unused(const Attribute& attribute, std::size_t line);
  /// Fails on defaults too long to copy to every node.
  void check_defaults(const NodeValues& defaults, std::size_t line) const;

  /// Readers count before they build, so that a graph over a limit fails early and in little
  /// memory. count_node() returns a number that is the same for the same id.
  std::uint32_t count_node(std::string_view id, std::size_t line);
  void count_links(std::size_t more, std::size_t line);

  std::optional<std::uint32_t> find_node(const std::string& id, std::size_t line) {
    return index_.find(id, text_.at(line));
  }
  /// The node with this id, which is added with `values` if it is new.
  std::uint32_t node(const std::string& id, std::size_t line, const NodeValues& values = {});
  const FileNode& node_at(std::uint32_t node) const { return graph_.nodes[node]; }
  void update_node(std::uint32_t node, NodeValues values);

  /// Returns the link's index.
  std::size_t add_link(std::uint32_t from, std::uint32_t to, const LinkValues& values,
                       std::size_t line);
  void update_link(std::size_t link, LinkValues values);

  /// For the links that are added from now on.
  void set_direction(Direction direction) { direction_ = direction; }

  GraphFile finish();

 private:
  template <class Value>
  void store(std::optional<Value>& slot, Value value, const Attribute& attribute, std::size_t line);
  bool is_new(const std::string& topic) { return topics_.insert(topic).second; }
  void read_latency(LinkValues& link, const Attribute& attribute, std::string_view value,
                    std::size_t line);
  double read_link_number(const Attribute& attribute, std::string_view value, std::size_t line);

  const Text& text_;
  Diagnostics& diagnostics_;
  std::optional<bool> round_trip_times_;
  GraphFile graph_;
  Direction direction_ = Direction::unstated;
  NodeIndex index_;
  std::unordered_map<std::size_t, std::uint32_t> counted_nodes_;  ///< by the hash of the id
  std::size_t counted_links_ = 0;
  std::vector<NodeValues> node_values_;
  std::map<std::string, std::size_t> possible_latencies_;  ///< unused attribute to its first line
  std::unordered_set<std::string> topics_;
};

void read_graphml(GraphBuilder& graph);
void read_dot(GraphBuilder& graph);
/// Also reads a matrix.
void read_edge_list(GraphBuilder& graph);
/// Returns false, having done nothing, if the rows are not a matrix.
bool read_matrix(GraphBuilder& graph, RowReader rows);

}  // namespace hashrace::sim
