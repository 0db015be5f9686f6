// Graphviz's DOT language. Boost's reader gives no line numbers and loses the file's order.
#include <fmt/format.h>

#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/dot_lexer.hpp"
#include "sim/input/graph_builder.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

class DotReader {
 public:
  /// With `counting`, it checks the syntax and the limits, and builds nothing.
  DotReader(GraphBuilder& graph, bool counting)
      : graph_(graph),
        counting_(counting),
        lexer_(graph.text(), graph.diagnostics()),
        token_(lexer_.next()) {}

  void read() {
    strict_ = accept("strict");
    const std::size_t line = token_.line;
    directed_ = accept("digraph");
    if (!directed_) expect("graph");
    graph_.set_direction(directed_ ? Direction::directed : Direction::undirected);
    if (at_id()) advance();
    if (token_.is("[")) graph_.fail(line, "this is GML, not DOT; export the graph as GraphML");
    block({});
    accept(";");
    if (token_.kind != DotToken::Kind::end) {
      graph_.fail(token_.line, "this is after the graph's closing }; keep one graph in a file");
    }
  }

 private:
  /// What `node [...]` and `edge [...]` have set, up to the end of the enclosing braces.
  struct Defaults {
    NodeValues node;
    LinkValues link;
    std::size_t depth = 0;
  };

  /// One side of a link: a range of `mentions_`.
  struct Side {
    std::size_t first = 0;
    std::size_t last = 0;
    std::size_t line = 0;  ///< of the -- before it
  };

  bool at_id() const { return token_.kind == DotToken::Kind::id; }
  DotToken advance() { return std::exchange(token_, lexer_.next()); }

  bool accept(std::string_view word) {
    if (!token_.is(word)) return false;
    advance();
    return true;
  }

  [[noreturn]] void unexpected(std::string_view wanted) const {
    if (token_.kind == DotToken::Kind::end) {
      graph_.fail(token_.line, fmt::format("the file ends where {} should be; add it", wanted));
    }
    graph_.fail(token_.line, fmt::format("found {} where {} should be; add that, or put a name or "
                                         "value with punctuation in quotes",
                                         quote(token_.text), wanted));
  }

  void expect(std::string_view word) {
    if (!accept(word)) unexpected(quote(word));
  }

  DotToken id(std::string_view wanted) {
    if (!at_id()) unexpected(wanted);
    return advance();
  }

  void block(Defaults defaults) {
    if (++defaults.depth > limits::nesting) graph_.fail(token_.line, too_deep("subgraphs"));
    expect("{");
    while (!accept("}")) {
      if (token_.kind == DotToken::Kind::end) unexpected("'}'");
      if (!accept(";")) statement(defaults);
    }
  }

  void statement(Defaults& defaults) {
    const std::size_t line = token_.line;
    if (accept("node")) {
      set_defaults(defaults.node);
      graph_.check_defaults(defaults.node, line);
    } else if (accept("edge")) {
      set_defaults(defaults.link);
    } else if (accept("graph")) {
      attributes([&](const Attribute& attribute, const DotToken& value) {
        graph_.leave_unused(attribute, value.line);
      });
    } else if (!at_id()) {
      chain(side(defaults), false, defaults);
    } else if (const DotToken first = advance(); accept("=")) {
      graph_.leave_unused(attribute_named(first.text), id("a value").line);
    } else {
      chain(node_list(first, defaults), true, defaults);
    }
  }

  const Attribute& attribute_named(const std::string& name) {
    const auto [entry, fresh] = attributes_.try_emplace(name);
    if (fresh) entry->second = read_attribute(name);
    return entry->second;
  }

  void attributes(const std::function<void(const Attribute&, const DotToken&)>& visit) {
    while (accept("[")) {
      while (!accept("]")) {
        const DotToken name = id("an attribute or ']'");
        if (!accept("=")) {
          graph_.fail(name.line,
                      fmt::format("{} has no value; write name=value, with a decimal point in "
                                  "numbers and quotes around a value with spaces",
                                  quote(name.text)));
        }
        visit(attribute_named(name.text), id("a value"));
        if (!accept(",")) accept(";");
      }
    }
  }

  template <class Values>
  Values values() {
    Values values;
    attributes([&](const Attribute& attribute, const DotToken& value) {
      // Graphviz writes label="\N" to mean the node's id.
      if (!counting_ && value.text != "\\N") graph_.set(values, attribute, value.text, value.line);
    });
    return values;
  }

  template <class Values>
  void set_defaults(Values& defaults) {
    if (!token_.is("[")) unexpected("'['");
    auto fresh = values<Values>();
    fresh.fill_from(defaults);
    defaults = std::move(fresh);
  }

  Side node_list(DotToken name, const Defaults& defaults) {
    const std::size_t first = mentions_.size();
    for (;; name = id("a node")) {
      if (name.text.empty()) graph_.fail(name.line, "this node has an empty name; give it one");
      mentions_.push_back(counting_ ? graph_.count_node(name.text, name.line)
                                    : graph_.node(name.text, name.line, defaults.node));
      while (accept(":")) id("a port");
      if (!accept(",")) break;
    }
    if (defaults.depth == 1 && at_id() && token_.line == name.line) {
      spaced_name_ = {DotToken::Kind::id, name.text + ' ' + token_.text, name.line};
    }
    return {first, mentions_.size()};
  }

  /// `New York -- Boston` is valid DOT, with three nodes.
  void warn_of_spaced_name(std::size_t link_line) {
    if (counting_ || spaced_name_.text.empty() || spaced_name_.line != link_line) return;
    if (std::exchange(warned_of_space_, true)) return;
    graph_.diagnostics().note(graph_.text().at(link_line), "",
                              quote(spaced_name_.text) +
                                  " is read as two nodes; put it in quotes if it is one name, or "
                                  "else put ; between them");
  }

  Side side(const Defaults& defaults) {
    if (!token_.is("{") && !token_.is("subgraph")) return node_list(id("a node"), defaults);
    if (accept("subgraph") && at_id()) {
      const DotToken name = advance();
      if (const auto [old, fresh] = subgraphs_.try_emplace(name.text, name.line); !fresh) {
        graph_.fail(name.line, fmt::format("subgraph {} is also on line {}; join the two, or "
                                           "rename one",
                                           quote(name.text), old->second));
      }
    }
    const std::size_t first = mentions_.size();
    block(defaults);
    return {first, mentions_.size()};
  }

  /// The nodes of a side, each once, in file order.
  std::vector<std::uint32_t> nodes_of(const Side& side) const {
    if (side.last == side.first + 1) return {mentions_[side.first]};
    std::vector<std::uint32_t> nodes;
    std::unordered_set<std::uint32_t> seen;
    for (std::size_t i = side.first; i < side.last; ++i) {
      if (seen.insert(mentions_[i]).second) nodes.push_back(mentions_[i]);
    }
    return nodes;
  }

  void chain(const Side& start, bool starts_with_nodes, const Defaults& defaults) {
    std::vector<Side> sides = {start};
    while (token_.is("--") || token_.is("->")) {
      const DotToken arrow = advance();
      if (arrow.is("->") != directed_) {
        graph_.fail(arrow.line, "write links as -- in a graph, and as -> in a digraph");
      }
      if (sides.size() > limits::links) graph_.count_links(sides.size(), arrow.line);
      sides.push_back(side(defaults));
      sides.back().line = arrow.line;
      warn_of_spaced_name(arrow.line);
    }
    if (sides.size() > 1) {
      const auto own = values<LinkValues>();
      for (std::size_t i = 1; i < sides.size(); ++i) join(sides[i - 1], sides[i], own, defaults);
    } else if (token_.is("[")) {
      const std::size_t line = token_.line;
      if (!starts_with_nodes) {
        graph_.fail(line, "attributes after } reach no node; put node [...] inside the braces");
      }
      const auto own = values<NodeValues>();
      if (counting_) return;
      if (start.last > start.first + 1) graph_.check_defaults(own, line);
      for (const std::uint32_t node : nodes_of(start)) graph_.update_node(node, own);
    }
  }

  void join(const Side& left, const Side& right, const LinkValues& own, const Defaults& defaults) {
    const std::vector<std::uint32_t> sources = nodes_of(left);
    const std::vector<std::uint32_t> targets = nodes_of(right);
    // Repeats in a strict graph count too, since they take as long to read.
    if (counting_) return graph_.count_links(sources.size() * targets.size(), right.line);
    LinkValues values = own;
    values.fill_from(defaults.link);
    for (const std::uint32_t from : sources) {
      for (const std::uint32_t to : targets) {
        if (!strict_) {
          graph_.add_link(from, to, values, right.line);
          continue;
        }
        // A strict graph has one link for each pair, and a repeat changes its attributes.
        const bool swap = !directed_ && to < from;
        const std::uint64_t pair = std::uint64_t{swap ? to : from} << 32U | (swap ? from : to);
        if (const auto [entry, fresh] = strict_links_.try_emplace(pair); fresh) {
          entry->second = graph_.add_link(from, to, values, right.line);
        } else {
          graph_.update_link(entry->second, own);
        }
      }
    }
  }

  GraphBuilder& graph_;
  bool counting_;
  DotLexer lexer_;
  DotToken token_;
  bool strict_ = false;
  bool directed_ = false;
  std::vector<std::uint32_t> mentions_;  ///< every node named so far, with repeats
  std::unordered_map<std::string, Attribute> attributes_;
  std::unordered_map<std::string, std::size_t> subgraphs_;  ///< name to line
  std::unordered_map<std::uint64_t, std::size_t> strict_links_;
  DotToken spaced_name_;  ///< the latest two names with only a space between them
  bool warned_of_space_ = false;
};

}  // namespace

void read_dot(GraphBuilder& graph) {
  for (const bool counting : {true, false}) DotReader(graph, counting).read();
}

}  // namespace hashrace::sim
