// Gives each input to every reader. A reader may refuse it with InputError or BadValue; any other
// exception, or a result that breaks a promise of its header, is a fault.
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "sim/input/characters.hpp"
#include "sim/input/graph_file.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/miner_table.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/yaml.hpp"
#include "sim/scenario/files.hpp"
#include "sim/scenario/resolved.hpp"
#include "sim/trace/verify.hpp"

namespace {

using namespace hashrace::sim;

void require(bool promise) {
  if (!promise) std::abort();
}

void check_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t bytes = first_code_point(text).bytes;
    require(bytes != 0);
    text.remove_prefix(bytes);
  }
}

template <class Parse>
void try_value(Parse parse) {
  try {
    require(parse());
  } catch (const BadValue& bad) {
    require(*bad.what() != '\0');
  }
}

void check_quantities(const std::string& text) {
  for (const auto parse : {parse_number, parse_fraction, parse_duration, parse_bytes}) {
    try_value([&] { return std::isfinite(parse(text)); });
  }
  try_value([&] { return !std::isnan(parse_bandwidth(text)); });
  try_value([&] { return std::isfinite(parse_hash_power(text).value); });
  try_value([&] {
    const auto count = static_cast<double>(parse_count(text));
    return count == parse_number(text);
  });
}

void check_tree(const Node& node, std::size_t depth, std::set<const Node*>& seen) {
  require(depth <= limits::nesting && node.where.line > 0);
  if (!seen.insert(&node).second) return;
  check_utf8(node.text);
  // Exceptions are slow under sanitizers, so only the first few likely numbers are tried.
  if (seen.size() < 8 && is_digit(char_at(node.text, 0))) check_quantities(node.text);
  for (const NodePtr& item : node.items) check_tree(*item, depth + 1, seen);
  for (const Entry& entry : node.entries) {
    require(node.find(entry.key) == &entry);
    check_tree(*entry.value, depth + 1, seen);
  }
}

void check_tree(const NodePtr& root) {
  std::set<const Node*> seen;
  check_tree(*root, 0, seen);
}

void fuzz_yaml(const Text& text, Diagnostics& diagnostics) {
  check_tree(parse_yaml(text, diagnostics));
}

void fuzz_table(const Text& text, Diagnostics& diagnostics) {
  std::vector<Entry> columns;
  if (text.content.find("share") != std::string::npos) {
    columns.push_back({"hash_power", text.origin, make_scalar("share", text.origin)});
  }
  check_tree(read_miner_table(text, {miner_columns(), columns}, diagnostics));
}

void fuzz_graph(const Text& text, Diagnostics& diagnostics) {
  const GraphFile graph = read_graph_file(text, diagnostics);
  std::set<std::string_view> ids;
  for (const FileNode& node : graph.nodes) {
    require(ids.insert(node.id).second);
    for (const std::string* name : {&node.id, &node.label, &node.region}) check_utf8(*name);
  }
  for (const FileLink& link : graph.links) {
    require(link.from < ids.size() && link.to < ids.size());
    require(link.latency.value_or(0) >= 0 && link.bandwidth.value_or(1) > 0);
  }
}

/// What is accepted must read back as itself. A last line "#PATH=VALUE" is also tried as --set.
void fuzz_scenario(const Text& text, Diagnostics& /*diagnostics*/) {
  std::vector<Override> overrides;
  const std::size_t last = text.content.rfind("\n#");
  if (last != std::string::npos) overrides.push_back({text.content.substr(last + 2)});
  const Study study = load_study({text.content, "input", "input"}, overrides);
  if (study.points.size() > 50) return;
  const std::string written = resolved(study).dump();
  try {
    require(resolved(load_study(source_from_text(written))).dump() == written);
  } catch (const InputError& error) {
    std::fprintf(stderr, "%s\n%s\n", written.c_str(), error.what());
    std::abort();
  }
}

void fuzz_trace(const Text& text, Diagnostics& /*diagnostics*/) {
  TraceVerifier verifier;
  std::istringstream lines(text.content);
  for (std::string line; std::getline(lines, line);) verifier.read(line, text.origin);
  require(verifier.won() <= verifier.blocks());
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  for (const auto read : {fuzz_yaml, fuzz_table, fuzz_graph, fuzz_scenario, fuzz_trace}) {
    Diagnostics diagnostics;
    try {
      const Text text = decode_text({data, data + size}, "input", diagnostics);
      check_utf8(text.content);
      read(text, diagnostics);
      diagnostics.throw_if_errors();
    } catch (const InputError& error) {
      check_utf8(error.what());
    }
  }
  return 0;
}
