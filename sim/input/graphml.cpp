// GraphML. pugixml does not validate, so the structure is checked here.
#include <fmt/format.h>

#include <pugixml.hpp>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.rfind(':') + 1); }
std::string_view tag_of(pugi::xml_node element) { return without_prefix(element.name()); }
bool is_yed_label(pugi::xml_node element) {
  return tag_of(element) == "NodeLabel" && !trim(element.text().get()).empty();
}

class GraphmlReader {
 public:
  explicit GraphmlReader(GraphBuilder& graph) : graph_(graph), xml_(graph.text().content) {}

  void read() {
    pugi::xml_document document;
    const pugi::xml_parse_result result = document.load_buffer(
        xml_.data(), xml_.size(), pugi::parse_default | pugi::parse_fragment | pugi::parse_doctype,
        pugi::encoding_utf8);
    if (!result) {
      graph_.fail(line_at(result.offset),
                  fmt::format("this is not well-formed XML ({}); mend the tag, or export the "
                              "graph again",
                              lower(result.description())));
    }
    const pugi::xml_node root = document.document_element();
    if (tag_of(root) != "graphml") {
      graph_.fail(line_of(root),
                  "this does not start with a <graphml> tag; export the graph as GraphML");
    }
    for (const pugi::xml_node other : document.children()) {
      if (other == root) continue;
      if (other.type() == pugi::node_doctype) {
        if (std::string_view(other.value()).find('[') == std::string_view::npos) continue;
        graph_.fail(line_of(other), "XML entities are not expanded; write their values in place");
      }
      graph_.fail(line_of(other), "this is outside the <graphml> tags; keep one graph in a file");
    }
    pugi::xml_node top;
    for (const pugi::xml_node child : root.children()) {
      if (tag_of(child) == "key") {
        read_key(child);
      } else if (tag_of(child) != "graph") {
        pass_over(child);
      } else if (std::exchange(top, child)) {
        graph_.fail(line_of(child), "a second graph starts here; keep one graph in a file");
      }
    }
    read_graph(top, 1);
    // An edge may come before the nodes that it joins.
    for (const auto& [edge, usual] : edges_) read_edge(edge, usual);
  }

 private:
  /// Counts from the last position asked for, which is nearly always close.
  std::size_t line_at(std::size_t offset) {
    offset = std::min(offset, xml_.size());
    for (; cursor_ < offset; ++cursor_) line_ += xml_[cursor_] == '\n' ? 1 : 0;
    for (; cursor_ > offset; --cursor_) line_ -= xml_[cursor_ - 1] == '\n' ? 1 : 0;
    return line_;
  }
  std::size_t line_of(pugi::xml_node node) {
    return node ? line_at(xml_.find_first_not_of(" \t\n", node.offset_debug())) : 1;
  }

  /// An XML attribute. pugixml would return the first of two with one name.
  std::string property(pugi::xml_node element, const char* name) {
    const pugi::xml_attribute first = element.attribute(name);
    for (auto other = first.next_attribute(); other; other = other.next_attribute()) {
      if (std::string_view(other.name()) != name) continue;
      graph_.error(line_of(element), name, "this attribute is repeated; keep one");
    }
    return std::string(trim(first.value()));
  }

  std::string text_of(pugi::xml_node element, const Attribute& attribute) {
    const bool used = attribute.role > Attribute::Role::ignored;
    std::string text;
    for (const pugi::xml_node child : element.children()) {
      text += child.value();
      if (child.type() == pugi::node_element && used) {
        graph_.error(line_of(child), attribute.name, "this value holds a tag; write plain text");
      }
    }
    return text;
  }

  void read_key(pugi::xml_node key) {
    const std::string id = property(key, "id");
    const std::string name = property(key, "attr.name");
    const std::string domain = property(key, "for");
    const Attribute& attribute = graph_.attribute(name.empty() ? id : name);
    const bool for_all = domain.empty() || domain == "all";
    // Some writers number the keys of nodes and of edges apart.
    for (const std::string_view kind : {"node", "edge", "graph"}) {
      if (!for_all && domain != kind) continue;
      graph_.diagnostics().record_column(graph_.text().origin, attribute.name, attribute.is_read());
      if (!keys_.try_emplace(fmt::format("{} {}", kind, id), attribute).second) {
        graph_.error(line_of(key), id, "this key is declared twice; give each key its own id");
      }
    }
    keys_.try_emplace(fmt::format("any {}", id), attribute);
    for (const pugi::xml_node child : key.children()) {
      if (tag_of(child) != "default") continue;
      const std::string value = text_of(child, attribute);
      const std::size_t line = line_of(child);
      const bool of_links =
          attribute.role < Attribute::Role::latitude && attribute.heading.stem != "name";
      if (domain == "edge" || (for_all && of_links)) {
        graph_.set(link_defaults_, attribute, value, line);
      } else if (domain == "node" || for_all) {
        graph_.set(node_defaults_, attribute, value, line);
        graph_.check_defaults(node_defaults_, line);
      } else {
        graph_.leave_unused(attribute, line);
      }
    }
  }

  const Attribute& attribute_of(pugi::xml_node data) {
    const std::string id = property(data, "key");
    for (const std::string_view kind : {tag_of(data.parent()), std::string_view("any")}) {
      const auto found = keys_.find(fmt::format("{} {}", kind, id));
      if (found != keys_.end()) return found->second;
    }
    // Files written by hand often leave the declaration out, and use the name as the key.
    const Attribute& attribute = keys_[fmt::format("any {}", id)] = graph_.attribute(id);
    if (attribute.role == Attribute::Role::unused) {
      graph_.error(line_of(data), id, "this key is not declared; add a <key> with this id");
    }
    return attribute;
  }

  /// For a child that adds nothing to the graph.
  void pass_over(pugi::xml_node child) {
    const std::string_view tag = tag_of(child);
    if (tag == "data") {
      graph_.leave_unused(attribute_of(child), line_of(child));
    } else if (!is_one_of(tag, {"desc", "port"})) {
      graph_.error(
          line_of(child), "",
          fmt::format("{} cannot be read inside <{}>; a graph holds <node> and <edge> "
                      "tags, and they hold <data>",
                      quote(tag.empty() ? trim(child.value()) : tag), tag_of(child.parent())));
    }
  }

  template <class Values>
  Values read_values(pugi::xml_node element, const Values& defaults) {
    Values values;
    for (const pugi::xml_attribute extra : element.attributes()) {
      if (is_one_of(extra.name(), {"id", "source", "target", "directed"})) continue;
      graph_.set(values, graph_.attribute(extra.name()), extra.value(), line_of(element));
    }
    for (const pugi::xml_node child : element.children()) {
      if (tag_of(child) == "data") {
        const Attribute& attribute = attribute_of(child);
        graph_.set(values, attribute, text_of(child, attribute), line_of(child));
      } else if (tag_of(child) != "graph" || tag_of(element) != "node") {
        pass_over(child);
      }
    }
    values.fill_from(defaults);
    return values;
  }

  void read_graph(pugi::xml_node element, std::size_t depth) {
    if (depth > limits::nesting) graph_.fail(line_of(element), too_deep("graphs"));
    const Direction usual = direction_of(element, "edgedefault", Direction::unstated);
    for (const pugi::xml_node child : element.children()) {
      if (tag_of(child) == "node") {
        read_node(child, depth);
      } else if (tag_of(child) == "edge") {
        edges_.emplace_back(child, usual);
      } else {
        pass_over(child);
      }
    }
  }

  void read_node(pugi::xml_node element, std::size_t depth) {
    const std::size_t line = line_of(element);
    const std::string id = property(element, "id");
    NodeValues values = read_values(element, node_defaults_);
    for (const pugi::xml_node data : element.children()) {
      if (values.name || tag_of(data) != "data") continue;
      if (const pugi::xml_node label = data.find_node(is_yed_label))
        values.name = trim(label.text().get());
    }
    const auto old = graph_.find_node(id, line);
    if (id.empty()) {
      graph_.error(line, "id", "this node has no id; give it one");
    } else if (old && (graph_.node_at(*old).id == id || !lookalikes_.insert(id).second)) {
      graph_.error(line, "id",
                   fmt::format("node {} is also on line {}; give each node its own id", quote(id),
                               graph_.node_at(*old).line));
    } else {
      graph_.update_node(graph_.node(id, line), std::move(values));
    }
    for (const pugi::xml_node child : element.children()) {
      if (tag_of(child) == "graph") read_graph(child, depth + 1);
    }
  }

  std::optional<std::uint32_t> read_end(pugi::xml_node edge, const char* end) {
    const std::string id = property(edge, end);
    const auto node = graph_.find_node(id, line_of(edge));
    if (!node) {
      graph_.error(line_of(edge), end,
                   fmt::format("no node has the id {}; correct it, or add the node", quote(id)));
    }
    return node;
  }

  Direction direction_of(pugi::xml_node element, const char* name, Direction otherwise) {
    const std::string said = property(element, name);
    if (is_one_of(said, {"true", "1", "directed"})) return Direction::directed;
    return is_one_of(said, {"false", "0", "undirected"}) ? Direction::undirected : otherwise;
  }

  void read_edge(pugi::xml_node element, Direction usual) {
    const std::size_t line = line_of(element);
    graph_.set_direction(direction_of(element, "directed", usual));
    const auto from = read_end(element, "source");
    const auto to = read_end(element, "target");
    const LinkValues values = read_values(element, link_defaults_);
    if (from && to) graph_.add_link(*from, *to, values, line);
  }

  GraphBuilder& graph_;
  std::string_view xml_;
  std::size_t cursor_ = 0;
  std::size_t line_ = 1;
  std::unordered_map<std::string, Attribute> keys_;  ///< by "DOMAIN ID"
  NodeValues node_defaults_;
  LinkValues link_defaults_;
  std::vector<std::pair<pugi::xml_node, Direction>> edges_;  ///< each with its graph's default
  std::unordered_set<std::string> lookalikes_;  ///< ids that were merged with an earlier one
};

}  // namespace

void read_graphml(GraphBuilder& graph) { GraphmlReader(graph).read(); }

}  // namespace hashrace::sim
