// Graphviz's DOT language, which its own library cgraph parses.
#include <cgraph.h>
#include <fmt/format.h>

#include <charconv>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

using DotGraph = std::unique_ptr<Agraph_t, int (*)(Agraph_t*)>;

/// cgraph's state is global, and so is this.
std::mutex dot_mutex;
struct DotInput;
DotInput* dot_input = nullptr;

/// cgraph keeps no lines, so it is handed one at a time, and they are noted as it makes objects.
struct DotInput {
  DotInput() { dot_input = this; }
  DotInput(const DotInput&) = delete;
  DotInput& operator=(const DotInput&) = delete;
  ~DotInput() { dot_input = nullptr; }

  std::string_view rest;
  std::size_t line = 0;
  bool line_is_over = true;
  std::unordered_map<std::string, std::size_t> mentions;  ///< the latest line of each node's name
  std::vector<std::pair<Agnode_t*, std::size_t>> nodes;   ///< in file order, with their lines
  std::vector<std::pair<Agedge_t*, std::size_t>> links;
};

int give_dot_line(void* /*channel*/, char* buffer, int size) {
  DotInput& input = *dot_input;
  const std::string_view room = input.rest.substr(0, size);
  if (room.empty()) return 0;
  const std::size_t length = room.copy(buffer, std::min(room.find('\n'), room.size() - 1) + 1);
  input.line += input.line_is_over ? 1 : 0;
  input.line_is_over = room[length - 1] == '\n';
  input.rest.remove_prefix(length);
  return static_cast<int>(length);
}

/// A few kilobytes can ask for any number of links, so those past the limit are not made.
long map_dot_id(void* state, int type, char* name, IDTYPE* id, int create) {
  if (type == AGEDGE && dot_input->links.size() > limits::links) return 0;
  if (type == AGNODE && name != nullptr) dot_input->mentions[name] = dot_input->line;
  return AgIdDisc.map(state, type, name, id, create);
}

/// The parser may have looked ahead to a later line by the end of a link, but not at its start.
void register_dot_object(void* /*state*/, int type, void* object) {
  DotInput& input = *dot_input;
  if (type == AGNODE) input.nodes.emplace_back(static_cast<Agnode_t*>(object), input.line);
  if (type != AGEDGE) return;
  auto* const link = static_cast<Agedge_t*>(object);
  input.links.emplace_back(link, input.mentions[agnameof(agtail(link))]);
}

/// The line that a message of cgraph names, or 0.
std::size_t line_in(std::string_view complaint) {
  constexpr std::string_view lead = "in line ";
  std::size_t line = 0;
  if (const std::size_t at = complaint.find(lead); at != std::string_view::npos)
    std::from_chars(complaint.data() + at + lead.size(), complaint.data() + complaint.size(), line);
  return line;
}

DotGraph parse_dot(GraphBuilder& graph, DotInput& input) {
  static Agiddisc_t ids = AgIdDisc;
  ids.map = map_dot_id;
  ids.idregister = register_dot_object;
  static Agiodisc_t io{give_dot_line, AgIoDisc.putstr, AgIoDisc.flush};
  static Agdisc_t discipline = AgDefaultDisc;
  discipline.id = &ids;
  discipline.io = &io;

  // A comment, quote or <name> that is left open would swallow the rest in silence, and then the
  // next file. So a last comment follows, which ends any of them with an error.
  const std::string& content = graph.text().content;
  const std::string source =
      content + "\n// \" */ " + std::string(std::ranges::count(content, '<') + 1, '>') + '\n';
  input.rest = source;
  const agerrlevel_t printed = agseterr(AGMAX);
  agerr(AGWARN, "%s", "");
  agreadline(1);
  std::vector<DotGraph> graphs;
  while (Agraph_t* next = agread(&input, &discipline)) graphs.emplace_back(next, agclose);
  const std::unique_ptr<char, void (*)(void*)> said(aglasterr(), std::free);
  agseterr(printed);

  const std::string_view complaint = said ? trim(said.get()) : "";
  const std::size_t line = complaint.empty() ? input.line : line_in(complaint);
  if (std::cmp_greater(line, std::ranges::count(content, '\n') + 1) && !complaint.empty())
    graph.fail(0, "the file ends inside braces, quotes or a comment; close them");
  if (!complaint.empty() || !input.rest.empty()) {
    graph.fail(
        line,
        fmt::format(
            "this is not valid DOT ({:.120}); put names and values such as \"20ms\" or \"a-b\" in "
            "quotes, close each quote, and write links as -- in a graph and as -> in a digraph",
            complaint.empty() ? "a stray @" : complaint));
  }
  if (graphs.empty()) graph.fail(0, "the file has no graph; write one such as graph { a -- b }");
  if (graphs.size() > 1) graph.fail(0, "there are several graphs; keep one graph in a file");
  return std::move(graphs.front());
}

template <class Values>
Values dot_values(GraphBuilder& graph, Agraph_t* root, int type, void* object, std::size_t line) {
  Values values;
  for (Agsym_t* key = nullptr; (key = agnxtattr(root, type, key)) != nullptr;) {
    // Graphviz writes label="\N" to mean the node's id.
    const std::string_view value = agxget(object, key);
    if (value != "\\N") graph.set(values, graph.attribute(key->name), value, line);
  }
  return values;
}

/// Graphviz takes {a b} [region=EU], and a default that comes last, and gives them to nothing.
template <class Object>
void check_reach(GraphBuilder& graph, Agraph_t* root, int type,
                 const std::vector<std::pair<Object*, std::size_t>>& objects) {
  for (Agsym_t* key = nullptr; (key = agnxtattr(root, type, key)) != nullptr;) {
    const Attribute& attribute = graph.attribute(key->name);
    if (attribute.role <= Attribute::Role::ignored || attribute.role == Attribute::Role::label)
      continue;
    if (std::ranges::any_of(objects, [&](auto& each) { return *agxget(each.first, key) != '\0'; }))
      continue;
    graph.refuse(attribute.name, 0, attribute.name,
                 "no node or link gets this attribute; put node [...] or edge [...] before those "
                 "that it is for");
  }
}

}  // namespace

void read_dot(GraphBuilder& graph) {
  const std::scoped_lock lock(dot_mutex);
  DotInput input;
  const DotGraph root = parse_dot(graph, input);
  graph.set_direction(agisdirected(root.get()) != 0 ? Direction::directed : Direction::undirected);
  for (Agsym_t* key = nullptr; (key = agnxtattr(root.get(), AGRAPH, key)) != nullptr;)
    graph.leave_unused(graph.attribute(key->name), 0);
  check_reach(graph, root.get(), AGNODE, input.nodes);
  check_reach(graph, root.get(), AGEDGE, input.links);
  std::unordered_map<Agnode_t*, std::uint32_t> numbers;
  for (const auto& [node, line] : input.nodes) {
    const std::string name = agnameof(node);
    if (name.empty() || name.starts_with('%'))
      graph.fail(
          line,
          "a node's name is empty or starts with %, so DOT does not keep it; rename the node");
    auto values = dot_values<NodeValues>(graph, root.get(), AGNODE, node, line);
    // A long label is a drawing and not a name, and as a default it would be copied to every node.
    if (values.label && values.label->size() > limits::default_bytes) values.label.reset();
    graph.check_defaults(values, line);
    graph.update_node(numbers[node] = graph.node(name, line), std::move(values));
  }
  for (const auto& [link, line] : input.links) {
    graph.add_link(numbers[agtail(link)], numbers[aghead(link)],
                   dot_values<LinkValues>(graph, root.get(), AGEDGE, link, line), line);
  }
}

}  // namespace hashrace::sim
