// The files that a scenario names. Each is read once in each way, however many points of a sweep
// use it.
#pragma once

#include <map>
#include <typeindex>

#include "sim/input/graph_file.hpp"
#include "sim/input/miner_table.hpp"
#include "sim/input/policy_table.hpp"
#include "sim/input/series.hpp"
#include "sim/scenario/section.hpp"

namespace hashrace::sim {

class NamedFiles {
 public:
  /// Paths are relative to `folder`. Without one, naming a file is an error.
  explicit NamedFiles(std::optional<std::filesystem::path> folder) : folder_(std::move(folder)) {}

  /// Takes the scenario's `files`, which stand in for those on disk. Throws InputError.
  void hold(const Entry& files, Diagnostics& diagnostics);
  void warn_of_unread(Diagnostics& diagnostics) const;
  /// For a scenario that was stored in format 1, before any of its files is read.
  void read_as_format_1() { format_1_ = true; }

  /// The graph in the section's `file`; null after an error.
  std::shared_ptr<const GraphFile> graph(const Section& topology, GraphOptions options);

  /// The list of miners in the section's `file`; null after an error.
  NodePtr miners(const Section& table, MinerTableOptions options, bool wants_hash_power);

  /// The series in the section's `file`; null after an error.
  std::shared_ptr<const PowerSeries> series(const Section& schedule, const SeriesOptions& options);

  /// The table in the miner's `policy`; null after an error.
  std::shared_ptr<const PolicyTable> policy(const Section& miner);

  /// For an analysis: the `Content` that is constructed from the Text of a file, which the resolved
  /// scenario then holds. `key` names the file. It is null after an error.
  template <class Content>
  std::shared_ptr<const Content> kept(const Section& section, std::string_view key,
                                      const std::string& name) {
    const auto [cached, first_use] = contents_.try_emplace({name, typeid(Content)});
    if (const auto text = first_use ? read(section, key, name) : std::nullopt) {
      cached->second = std::make_shared<const Content>(*text, section.diagnostics());
      kept_[name] = text->content;
    }
    return std::static_pointer_cast<const Content>(cached->second);
  }

  /// What a resolved scenario must hold in its `files`: those, all policies, and whatever else was
  /// read from there. Miners are listed in full, so their tables are needed only `with_miners`.
  std::map<std::string, std::string> texts_to_keep(bool with_miners) const;

  const std::vector<std::filesystem::path>& paths() const { return paths_; }
  /// The hashes of all that was read.
  const std::string& digest() const { return digest_; }

 private:
  /// What a file gave. Its notes hold for every point that uses it.
  template <class Content>
  struct Reading {
    std::shared_ptr<const Content> content;
    std::vector<Diagnostic> notes;
  };

  std::optional<Text> read(const Section& section, std::string_view key, const std::string& name);
  Text read_held(const Entry& held, Diagnostics& diagnostics) const;
  const Entry* held(const std::string& name) const { return held_ ? held_->find(name) : nullptr; }

  std::optional<std::filesystem::path> folder_;
  std::map<std::pair<std::string, GraphOptions>, Reading<GraphFile>> graphs_;
  std::map<std::pair<std::string, MinerTableOptions>, Reading<Node>> tables_;
  std::map<std::pair<std::string, SeriesOptions>, Reading<PowerSeries>> series_;
  std::map<std::string, Reading<PolicyTable>> policies_;
  std::map<std::pair<std::string, std::type_index>, std::shared_ptr<const void>> contents_;
  bool format_1_ = false;
  NodePtr held_;
  std::map<std::string, std::string> kept_;
  std::map<std::string, std::string> held_tables_;  ///< of miners and of schedules
  std::vector<std::filesystem::path> paths_;
  std::string digest_;
};

}  // namespace hashrace::sim
