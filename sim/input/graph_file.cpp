#include "sim/input/graph_file.hpp"

#include "sim/input/characters.hpp"
#include "sim/input/dot_lexer.hpp"
#include "sim/input/graph_builder.hpp"

namespace hashrace::sim {
namespace {

using GraphReader = void (*)(GraphBuilder&);

void refuse_format(GraphBuilder& graph) {
  graph.fail(0, "this is not GraphML, DOT or a CSV edge list; export the graph as one of them");
}

GraphReader reader_for(const Text& text) {
  const std::string name = text.origin.file ? lower(*text.origin.file) : "";
  const std::string_view extension =
      std::string_view(name).substr(std::min(name.rfind('.'), name.size()));
  if (is_one_of(extension, {".graphml", ".xml"})) return read_graphml;
  if (is_one_of(extension, {".dot", ".gv"})) return read_dot;
  if (is_one_of(extension, {".csv", ".tsv"})) return read_edge_list;
  if (is_one_of(extension, {".gml", ".gexf", ".json", ".yaml", ".yml"})) return refuse_format;

  const std::string_view content = trim(text.content);
  if (content.starts_with('<')) return read_graphml;
  if (looks_like_dot(content)) return read_dot;
  if (content.starts_with('{') || content.starts_with('[')) return refuse_format;
  return read_edge_list;
}

}  // namespace

GraphFile read_graph_file(const Text& text, Diagnostics& diagnostics) {
  GraphBuilder graph(text, diagnostics);
  reader_for(text)(graph);
  return graph.finish();
}

}  // namespace hashrace::sim
