// What the graph formats share: which attributes mean what, their ranges, and the limits.
#pragma once

#include <map>
#include <unordered_set>

#include "sim/input/graph_file.hpp"
#include "sim/input/heading.hpp"
#include "sim/input/table.hpp"

namespace hashrace::sim {

struct Attribute {
  enum class Role {
    unused,
    ignored,
    latency,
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
  bool sounds_relevant = false;  ///< so that it cannot be left unused without a word from the user
  bool says_round_trip = false;

  bool is_read() const {
    return role != Role::ignored && (role != Role::unused || heading.stem == "name");
  }
};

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
  GraphBuilder(const Text& text, Diagnostics& diagnostics, const GraphOptions& options)
      : text_(text),
        diagnostics_(diagnostics),
        options_(options),
        graph_{text.origin},
        index_(graph_.nodes, diagnostics) {}

  const Text& text() const { return text_; }
  Diagnostics& diagnostics() const { return diagnostics_; }
  [[noreturn]] void fail(std::size_t line, const std::string& message) const;
  void error(std::size_t line, const std::string& key, const std::string& message) const;

  const GraphOptions& options() const { return options_; }
  /// Reports what only the user can settle, once for each topic.
  void refuse(const std::string& topic, std::size_t line, const std::string& key,
              const std::string& message);

  /// What a column or attribute of this name means, given the options.
  const Attribute& attribute(const std::string& name);
  /// Gives it the unit that the options have for its role.
  void take_unit(Attribute& attribute) const;
  /// For the text above a table, which may speak of a unit or round trips where `latency` does not.
  void check_title(std::string_view title, Attribute& latency);

  /// Each records one attribute, or reports why it cannot. An empty value is no value.
  void set(NodeValues& node, const Attribute& attribute, std::string_view value, std::size_t line);
  void set(LinkValues& link, const Attribute& attribute, std::string_view value, std::size_t line);
  /// For an attribute where it has no effect.
  void leave_unused(const Attribute& attribute, std::size_t line);
  /// Fails on defaults too long to copy to every node.
  void check_defaults(const NodeValues& defaults, std::size_t line) const;

  std::optional<std::uint32_t> find_node(const std::string& id, std::size_t line) {
    return index_.find(id, text_.at(line));
  }
  /// The node with this id, which is added with `values` if it is new.
  std::uint32_t node(const std::string& id, std::size_t line, const NodeValues& values = {});
  const FileNode& node_at(std::uint32_t node) const { return graph_.nodes[node]; }
  void update_node(std::uint32_t node, NodeValues values);

  void add_link(std::uint32_t from, std::uint32_t to, const LinkValues& values, std::size_t line);

  /// For the links that are added from now on.
  void set_direction(Direction direction);

  GraphFile finish();

 private:
  template <class Value>
  void store(std::optional<Value>& slot, Value value, const Attribute& attribute, std::size_t line);
  void check_all_read();
  void read_latency(LinkValues& link, const Attribute& attribute, std::string_view value,
                    std::size_t line);
  double read_link_number(const Attribute& attribute, std::string_view value, std::size_t line);

  const Text& text_;
  Diagnostics& diagnostics_;
  const GraphOptions& options_;
  GraphFile graph_;
  Direction direction_ = Direction::unstated;
  NodeIndex index_;
  std::vector<NodeValues> node_values_;
  std::unordered_map<std::string, Attribute> attributes_;
  std::map<std::string, std::size_t>
      unread_;  ///< attributes that may matter, with their first lines
  std::unordered_set<std::string> topics_;
};

/// Whether a column that is not read more likely holds a "latency" or a "bandwidth".
std::string_view likely_field(std::string_view name);

void read_graphml(GraphBuilder& graph);
void read_dot(GraphBuilder& graph);
/// Also reads a matrix.
void read_edge_list(GraphBuilder& graph);
/// Returns false, having done nothing, if none of the rows is the header of a matrix.
bool read_matrix(GraphBuilder& graph, std::span<const TopRow> top);

}  // namespace hashrace::sim
