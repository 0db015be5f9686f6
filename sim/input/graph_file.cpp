#include "sim/input/graph_file.hpp"

#include <fmt/format.h>

#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/graph_builder.hpp"

namespace hashrace::sim {
namespace {

using GraphReader = void (*)(GraphBuilder&);

void refuse_format(GraphBuilder& graph) {
  const bool json = is_one_of(trim(graph.text().content).substr(0, 1), {"{", "["});
  graph.fail(
      0,
      fmt::format(
          "this is {}not GraphML, DOT, an edge list or a matrix; export the graph as one of them",
          json ? "JSON, " : ""));
}

bool looks_like_dot(std::string_view text) {
  const std::string first =
      lower(text.substr(0, std::min<std::size_t>(text.find_first_of(" \t\n{"), 9)));
  return (is_one_of(first, {"strict", "graph", "digraph"}) || first.starts_with("//") ||
          first.starts_with("/*")) &&
         text.find('{') != std::string_view::npos;
}

GraphReader reader_for(const Text& text) {
  const std::string name = text.origin.file ? lower(*text.origin.file) : "";
  const std::string_view extension =
      std::string_view(name).substr(std::min(name.rfind('.'), name.size()));
  if (is_one_of(extension, {".graphml", ".xml"})) return read_graphml;
  if (is_one_of(extension, {".dot", ".gv"})) return read_dot;
  if (is_one_of(extension, {".csv", ".tsv"})) return read_edge_list;
  if (is_one_of(extension, {".gml", ".gexf", ".json", ".yaml", ".yml", ".adjlist", ".lgl", ".mtx"}))
    return refuse_format;

  const std::string_view content = trim(text.content);
  if (content.starts_with('<')) return read_graphml;
  if (looks_like_dot(content)) return read_dot;
  if (content.starts_with('{') || content.starts_with('[') || content.starts_with("graph ["))
    return refuse_format;
  return read_edge_list;
}

}  // namespace

std::optional<std::uint32_t> NodeIndex::find(const std::string& id, const Location& where) {
  const auto found = indices_.find(appearance(id));
  if (found == indices_.end()) return std::nullopt;
  const FileNode& node = nodes_[found->second];
  if (node.id != id && !std::exchange(merged_, true)) {
    diagnostics_.note(
        where, "",
        fmt::format(
            "{} is read as the node {} of line {}, from which it differs only in its kind of "
            "space, an invisible character or its Unicode form; so are any others like it",
            quote(id), quote(node.id), node.line));
  }
  return found->second;
}

std::uint32_t NodeIndex::find_or_add(const std::string& id, const Location& where) {
  if (const auto old = find(id, where)) return *old;
  nodes_.push_back({.id = id, .line = where.line});
  return indices_[appearance(id)] = static_cast<std::uint32_t>(nodes_.size() - 1);
}

GraphFile read_graph_file(const Text& text, Diagnostics& diagnostics, const GraphOptions& options) {
  GraphBuilder graph(text, diagnostics, options);
  reader_for(text)(graph);
  return graph.finish();
}

}  // namespace hashrace::sim
