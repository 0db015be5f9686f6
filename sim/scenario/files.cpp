#include "sim/scenario/files.hpp"

#include "core/header.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

Dimension column_dimension(Quantity quantity) {
  if (quantity == Quantity::fraction) return Dimension::fraction;
  if (quantity == Quantity::seconds) return Dimension::duration;
  if (quantity == Quantity::bandwidth) return Dimension::bandwidth;
  if (quantity == Quantity::hash_power) return Dimension::hash_power;
  return quantity >= Quantity::count ? Dimension::number : Dimension::text;
}

/// Keeps the notes from position `first` on, or at a later use of their file makes them again.
void keep_or_repeat(std::vector<Diagnostic>& kept, bool first_use, std::size_t first,
                    Diagnostics& diagnostics) {
  if (first_use) {
    const auto added = std::span(diagnostics.notes()).subspan(first);
    kept.assign(added.begin(), added.end());
  } else {
    for (const Diagnostic& note : kept) diagnostics.note(note.where, note.key, note.message);
  }
}

}  // namespace

const KeySet& miner_table_keys() {
  static const KeySet set{"miner_table",
                          "Miners from a table.",
                          {{{"file", any_text, "CSV or TSV."},
                            nullptr,
                            nullptr,
                            false,
                            false,
                            "name a CSV file, or list the miners as '- {name: a}'"},
                           {{"columns", any_text, "Maps a miner's keys to the table's headers."},
                            nullptr,
                            nullptr,
                            /*by_name=*/true}}};
  return set;
}

std::vector<ColumnKey> miner_columns() {
  std::vector<ColumnKey> columns;
  for (const Key& key : miner_keys().keys) {
    if (key.domain.quantity == Quantity::none) continue;
    // Tables such as a result's miners.csv have a demand that is not meant to replace the solver's.
    columns.push_back({key.name, column_dimension(key.domain.quantity), key.name == "count",
                       key.name == "demand"});
  }
  return columns;
}

std::optional<Text> NamedFiles::read(const Section& section, const std::string& name) {
  if (!folder_) {
    section.error("file", "files cannot be read here; list their content in the scenario");
    return std::nullopt;
  }
  const std::filesystem::path path = *folder_ / name;
  Text text = read_text(path == "-" ? "./-" : path, section.diagnostics(), section.where("file"),
                        section.path_of("file"));
  paths_.push_back(path);
  digest_ += core::to_hex(core::double_sha256(text.content));
  return text;
}

std::shared_ptr<const GraphFile> NamedFiles::graph(const Section& topology,
                                                   std::optional<bool> round_trip_times) {
  const auto name = topology.text("file");
  if (!name) return nullptr;
  const auto [cached, first_use] = graphs_.try_emplace({*name, round_trip_times});
  const std::size_t earlier_notes = topology.diagnostics().notes().size();
  if (const auto text = first_use ? read(topology, *name) : std::nullopt) {
    cached->second.content = std::make_shared<const GraphFile>(
        read_graph_file(*text, topology.diagnostics(), round_trip_times));
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, topology.diagnostics());
  return cached->second.content;
}

NodePtr NamedFiles::miners(const Section& table, bool wants_hash_power) {
  if (!table.require("file", table.declared("file").if_missing)) return nullptr;
  const auto name = table.text("file");
  if (!name) return nullptr;
  const Section columns = table.section("columns", miner_keys());
  std::vector<Entry> mapping;
  std::string request = *name + (wants_hash_power ? "\n1" : "\n0");
  for (const std::string_view key : miner_keys().names()) {
    const auto header = columns.text(key);
    if (header) mapping.push_back(*table.find("columns")->find(key));
    request += "\n" + header.value_or("");
  }
  const auto [cached, first_use] = tables_.try_emplace(request);
  const std::size_t earlier_notes = table.diagnostics().notes().size();
  if (const auto text = first_use ? read(table, *name) : std::nullopt) {
    cached->second.content =
        read_miner_table(*text, {miner_columns(), mapping, wants_hash_power}, table.diagnostics());
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, table.diagnostics());
  return cached->second.content;
}

}  // namespace hashrace::sim
