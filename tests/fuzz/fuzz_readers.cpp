// A reader may refuse an input with InputError or BadValue; any other exception, or a result that
// breaks a promise of its header, is a fault.
#include "tests/fuzz/fuzz_readers.hpp"

#include <array>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "sim/analysis/catalogue.hpp"
#include "sim/analysis/hypothesis/expression.hpp"
#include "sim/input/characters.hpp"
#include "sim/input/graph_file.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/miner_table.hpp"
#include "sim/input/quantity.hpp"
#include "sim/input/yaml.hpp"
#include "sim/run/replications.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/policies.hpp"
#include "sim/scenario/read_moving_power.hpp"
#include "sim/scenario/reader.hpp"
#include "sim/scenario/resolved.hpp"
#include "sim/trace/verify.hpp"
#include "tests/support/scratch.hpp"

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

void fuzz_text(const Text& text, Diagnostics& /*diagnostics*/) {
  check_utf8(text.content);
  require(text.content.find_first_of("\r\0", 0, 2) == std::string::npos);
  check_utf8(appearance(text.content));
}

void fuzz_quantity(const Text& input, Diagnostics& /*diagnostics*/) {
  const std::string& text = input.content;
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

/// Words in the text choose the options.
DateOptions date_options(const Text& text) {
  DateOptions options;
  if (text.content.find("2030") != std::string::npos) options.from = parse_date("2030-01-02");
  if (text.content.find("Date") != std::string::npos) options.format = DateFormat::spreadsheet;
  return options;
}

void fuzz_table(const Text& text, Diagnostics& diagnostics) {
  std::vector<Entry> columns;
  if (text.content.find("share") != std::string::npos) {
    columns.push_back({"hash_power", text.origin, make_scalar("share", text.origin)});
  }
  MinerTableOptions options{.dates = date_options(text)};
  if (text.content.find("part") != std::string::npos) options.combine = Combine::sum;
  check_tree(
      read_miner_table(text, {columns_of(miner_keys()), columns, true, options}, diagnostics));
}

void fuzz_series(const Text& text, Diagnostics& diagnostics) {
  const PowerSeries series =
      read_series(text, columns_of(change_keys()), {}, {.dates = date_options(text)}, diagnostics);
  require(!series.changes.empty() && series.end >= series.changes.back().time);
  for (std::size_t i = 1; i < series.changes.size(); ++i)
    require(series.changes[i - 1].time < series.changes[i].time);
}

/// The day that a date falls on reads back as a day that holds it.
void fuzz_date(const Text& text, Diagnostics& /*diagnostics*/) {
  for (std::size_t format = 0; format < std::size(date_formats); ++format) {
    const auto date = read_date(trim(text.content), static_cast<DateFormat>(format));
    if (!date) continue;
    require(date->start < date->end);
    const auto day = read_date(date_text(date->start), DateFormat::year_first);
    require(!day || date->start < 0 || (day->start <= date->start && date->start < day->end));
  }
}

/// A short table that can be played has a share, and is the same once written out.
void fuzz_policy(const Text& text, Diagnostics& diagnostics) {
  const PolicyTable table = read_policy_table(text, diagnostics);
  check_policy_table(table, 0.5, text.origin, "policy", diagnostics);
  if (diagnostics.has_errors() || table.policy.longest() > 20) return;
  const auto [share, accepted] = hashrace::models::policy_yield(table.policy, 0.4, 0.5).yield;
  require(share >= 0 && share <= 1 && accepted > 0 && accepted <= 1);
  const std::string csv = policy_csv(table.policy);
  if (std::ranges::count(csv, '\n') < 2) return;
  const PolicyTable again = read_policy_table({text.origin, csv}, diagnostics);
  require(policy_csv(again.policy) == csv || diagnostics.has_errors());
}

/// It has no state, so the same values give the same result.
void fuzz_expression(const Text& text, Diagnostics& /*diagnostics*/) {
  try_value([&] {
    hypothesis::Expression expression(text.content);
    const auto value = [&] { return std::bit_cast<std::uint64_t>(expression.at({0.3, 2, 100})); };
    const std::uint64_t first = value();
    return value() == first;
  });
}

void fuzz_graph(const Text& text, Diagnostics& diagnostics) {
  const GraphFile graph = read_graph_file(text, diagnostics);
  std::set<std::string> ids;
  for (const FileNode& node : graph.nodes) {
    require(ids.insert(appearance(node.id)).second);
    for (const std::string* name : {&node.id, &node.label, &node.name, &node.region})
      check_utf8(*name);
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

/// Makes the checksums right, or nearly every change would only tear the file.
void mend_checksums(std::string& file) {
  auto* bytes = reinterpret_cast<unsigned char*>(file.data());
  for (std::size_t at = file.find('\n') + 1; at + 8 <= file.size();) {
    const std::size_t length = boost::endian::load_little_u32(bytes + at);
    if (length > file.size() - at - 8) return;
    boost::crc_32_type crc;
    crc.process_bytes(bytes + at + 8, length);
    boost::endian::store_little_u32(bytes + at + 4, crc.checksum());
    at += 8 + length;
  }
}

/// Resumes a scenario that a file in corpus/resume is of, as far as summing what is stored.
void resume(std::string_view bytes, Plans& plans) {
  static const Scratch scratch;
  std::string file(bytes);
  if (!bytes.ends_with('!')) mend_checksums(file);
  // Some file systems write a file to disk at once when it replaces another.
  std::filesystem::remove(scratch.folder() / "resume.bin");
  try {
    Journal journal(scratch.write("resume.bin", file), false);
    BlocksDone blocks_done;
    const Replications replications(plans, 1, &journal, blocks_done);
    require(replications.totals(0).replications <= journal.replications());
  } catch (const std::runtime_error& error) {
    check_utf8(error.what());
  }
}

void fuzz_resume(std::string_view bytes) {
  const auto study_with = [](const std::string& keys) {
    return load_study(source_from_text("simulation: {blocks: 100, replications: 2}\n" + keys));
  };
  static const std::array studies{
      study_with("miners: [{name: a, delay: 60}, {name: b, strategy: selfish}]"),
      study_with("miners: [{}, {}]\nchain: {retarget: {algorithm: wtema}}\nluck: {period: 1h}"),
      study_with("miners: [{name: a}, {count: 2}]\n"
                 "double_spend: {attacker: a, give_up: 2, risk: 50%, attempts: 16}")};
  static std::array plans{Plans(studies[0], catalogue().planners),
                          Plans(studies[1], catalogue().planners),
                          Plans(studies[2], catalogue().planners)};
  for (Plans& each : plans) resume(bytes, each);
}

/// `file` has the extension that chooses a graph's format.
FuzzReader of_text(void (*read)(const Text&, Diagnostics&), const char* file = "input") {
  return [=](std::string_view bytes) {
    Diagnostics diagnostics;
    try {
      read(decode_text(std::string(bytes), file, diagnostics), diagnostics);
      diagnostics.throw_if_errors();
    } catch (const InputError& error) {
      check_utf8(error.what());
    }
  };
}

}  // namespace

const std::map<std::string_view, FuzzReader>& fuzz_readers() {
  static const std::map<std::string_view, FuzzReader> readers = {
      {"date", of_text(fuzz_date)},
      {"dot", of_text(fuzz_graph, "input.dot")},
      {"edges", of_text(fuzz_graph)},
      {"expression", of_text(fuzz_expression)},
      {"graphml", of_text(fuzz_graph, "input.graphml")},
      {"miners", of_text(fuzz_table)},
      {"policy", of_text(fuzz_policy)},
      {"quantity", of_text(fuzz_quantity)},
      {"resume", fuzz_resume},
      {"scenario", of_text(fuzz_scenario)},
      {"series", of_text(fuzz_series)},
      {"text", of_text(fuzz_text)},
      {"trace", of_text(fuzz_trace)},
      {"yaml", of_text(fuzz_yaml)}};
  return readers;
}
