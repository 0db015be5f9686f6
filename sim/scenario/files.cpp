#include "sim/scenario/files.hpp"

#include "core/header.hpp"
#include "sim/input/characters.hpp"
#include "sim/scenario/miner_tables.hpp"
#include "sim/scenario/read_moving_power.hpp"
#include "sim/scenario/reader.hpp"

namespace hashrace::sim {
namespace {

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

/// Never standard input.
std::filesystem::path path_in(const std::filesystem::path& folder, const std::string& name) {
  return folder / name == "-" ? "./-" : folder / name;
}

bool has_text(const std::filesystem::path& path, const std::string& content) try {
  Diagnostics ignored;
  return read_text(path, ignored).content == content;
} catch (const InputError&) {
  return false;
}

/// The sound entries of the table's `columns`, which also go into the `request` that keys a cache.
std::vector<Entry> read_columns(const Section& table, const KeySet& keys, std::string& request) {
  const Section columns = table.section("columns", keys);
  std::vector<Entry> mapping;
  for (const std::string_view key : keys.names()) {
    const auto header = columns.text(key);
    if (header) mapping.push_back(*table.find("columns")->find(key));
    request += "\n" + header.value_or("");
  }
  return mapping;
}

/// The columns that format 1 read only if `columns` named them.
void ignore_as_format_1(const Text& text, bool held, TableOptions& options) {
  options.ignore.insert(options.ignore.end(), {"demand", "split", "budget", "lag", "timestamps"});
  if (!held) options.ignore.emplace_back("cost");
  if (lower(text.content).find("table") == std::string::npos) options.ignore.emplace_back("policy");
}

}  // namespace

void NamedFiles::hold(const Entry& files, Diagnostics& diagnostics) {
  held_ = files.value;
  if (held_->kind != Node::Kind::map && held_->kind != Node::Kind::null)
    diagnostics.fail(files.where, files.key, "expected lines of 'name: text', one for each file");
  for (const Entry& each : held_->entries) {
    if (each.value->text.empty())
      diagnostics.fail(each.where, "files." + each.key,
                       "expected the file's text; give it, or remove the name");
  }
}

void NamedFiles::warn_of_unread(Diagnostics& diagnostics) const {
  for (const Entry& each : held_ ? std::span(held_->entries) : std::span<const Entry>()) {
    if (!kept_.contains(each.key) && !held_tables_.contains(each.key))
      diagnostics.note(each.where, "files." + each.key, "has no effect, since no key reads it");
  }
}

std::map<std::string, std::string> NamedFiles::texts_to_keep(bool with_miners) const {
  std::map<std::string, std::string> texts = kept_;
  if (with_miners) texts.insert(held_tables_.begin(), held_tables_.end());
  return texts;
}

Text NamedFiles::read_held(const Entry& held, Diagnostics& diagnostics) const {
  Text text = decode_text(held.value->text, held.key, diagnostics);
  std::error_code unknown;
  if (folder_ && std::filesystem::is_regular_file(path_in(*folder_, held.key), unknown) &&
      !has_text(path_in(*folder_, held.key), text.content)) {
    diagnostics.note(held.where, "files." + held.key,
                     "differs from the file of that name on disk, and is read in its place; remove "
                     "this entry to read that one");
  }
  return text;
}

std::optional<Text> NamedFiles::read(const Section& section, std::string_view key,
                                     const std::string& name) {
  std::optional<Text> text;
  if (const Entry* entry = held(name)) {
    text = read_held(*entry, section.diagnostics());
  } else if (folder_) {
    text = read_text(path_in(*folder_, name), section.diagnostics(), section.where(key),
                     section.path_of(key));
    paths_.push_back(*folder_ / name);
  } else {
    section.error(key, "files cannot be read here; give their text under the key files");
  }
  if (text) digest_ += core::to_hex(core::double_sha256(text->content));
  return text;
}

std::shared_ptr<const PolicyTable> NamedFiles::policy(const Section& miner) {
  const auto name = miner.text("policy");
  if (!name) return nullptr;
  const auto [cached, first_use] = policies_.try_emplace(*name);
  const std::size_t earlier_notes = miner.diagnostics().notes().size();
  if (const auto text = first_use ? read(miner, "policy", *name) : std::nullopt) {
    cached->second.content =
        std::make_shared<const PolicyTable>(read_policy_table(*text, miner.diagnostics()));
    kept_[*name] = text->content;
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, miner.diagnostics());
  return cached->second.content;
}

std::shared_ptr<const GraphFile> NamedFiles::graph(const Section& topology, GraphOptions options) {
  const auto name = topology.text("file");
  if (!name) return nullptr;
  options.table.format_1 = format_1_;
  const auto [cached, first_use] = graphs_.try_emplace({*name, options});
  const std::size_t earlier_notes = topology.diagnostics().notes().size();
  if (const auto text = first_use ? read(topology, "file", *name) : std::nullopt) {
    cached->second.content =
        std::make_shared<const GraphFile>(read_graph_file(*text, topology.diagnostics(), options));
    if (held(*name) != nullptr) kept_[*name] = text->content;
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, topology.diagnostics());
  return cached->second.content;
}

std::shared_ptr<const PowerSeries> NamedFiles::series(const Section& schedule,
                                                      const SeriesOptions& options) {
  const auto name = schedule.text("file");
  if (!name) return nullptr;
  std::string request = *name;
  const std::vector<Entry> mapping = read_columns(schedule, change_keys(), request);
  const auto [cached, first_use] = series_.try_emplace({request, options});
  const std::size_t earlier_notes = schedule.diagnostics().notes().size();
  if (const auto text = first_use ? read(schedule, "file", *name) : std::nullopt) {
    cached->second.content = std::make_shared<const PowerSeries>(
        read_series(*text, columns_of(change_keys()), mapping, options, schedule.diagnostics()));
    if (held(*name) != nullptr) held_tables_[*name] = text->content;
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, schedule.diagnostics());
  return cached->second.content;
}

NodePtr NamedFiles::miners(const Section& table, MinerTableOptions options, bool wants_hash_power) {
  options.table.format_1 = format_1_;
  const auto name = table.text("file");
  if (!name) return nullptr;
  std::string request = *name + (wants_hash_power ? "\n1" : "\n0");
  const std::vector<Entry> mapping = read_columns(table, miner_column_keys(), request);
  const auto [cached, first_use] = tables_.try_emplace({request, options});
  const std::size_t earlier_notes = table.diagnostics().notes().size();
  if (const auto text = first_use ? read(table, "file", *name) : std::nullopt) {
    if (format_1_) ignore_as_format_1(*text, held(*name) != nullptr, options.table);
    cached->second.content = read_miner_table(
        *text, {columns_of(miner_keys()), mapping, wants_hash_power, options}, table.diagnostics());
    if (held(*name) != nullptr) held_tables_[*name] = text->content;
  }
  keep_or_repeat(cached->second.notes, first_use, earlier_notes, table.diagnostics());
  return cached->second.content;
}

}  // namespace hashrace::sim
