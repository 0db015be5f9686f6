// The resume file: finished replications, recorded as they come. docs/architecture.md has the
// format.
//
// An open Journal holds a lock on its file, so two runs cannot share one. The system drops the
// lock when the process dies.
#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <thread>

#include "sim/engine/tally.hpp"

namespace hashrace::sim {

/// What a journal's replications are replications of.
struct Identity {
  std::string scenario;  ///< resolved, as JSON
  std::string files_digest;

  bool operator==(const Identity&) const = default;
  void fields(auto& archive) { archive(scenario, files_digest); }
};

class Journal {
 public:
  static constexpr std::uint64_t format = 1;

  /// Opens or creates the file. Throws InputError if another run holds it, or if it is not a
  /// journal that this release reads and `discard` is false.
  Journal(std::filesystem::path path, bool discard);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  /// Absent if the file holds no run.
  const std::optional<Identity>& identity() const { return identity_; }
  /// Whether it holds work whose results were never written.
  bool unfinished() const { return (replications_ > 0 || has_reports_) && !finished_; }
  /// Whether it holds any part of a search.
  bool has_reports() const { return has_reports_; }
  std::uint64_t replications() const { return replications_; }
  /// Whether a torn or damaged end was found. It is dropped by the next write.
  bool torn() const { return torn_; }
  /// False on a file system that has no locks.
  bool locked() const { return locked_; }

  /// Discards the content, and begins a run, or with no identity leaves no file behind.
  void restart(std::optional<Identity> identity);

  void replay(
      const std::function<void(std::uint64_t point, std::uint64_t replication, Tally)>& visit);

  void replay_reports(
      const std::function<void(std::uint64_t point, const std::string& key, std::string)>& visit);

  /// Each survives the process at once, and a power cut after about a second.
  void append(std::uint64_t point, std::uint64_t first, std::span<const Tally> tallies);
  void append_report(std::uint64_t point, const std::string& key, const std::string& report);
  void mark_finished();

 private:
  void lock();
  void scan();
  void each_record(char kind, const std::function<void(std::string_view)>& visit) const;
  std::optional<std::string> read_record(std::uint64_t& offset) const;
  std::string read_at(std::uint64_t offset, std::uint64_t size) const;
  void write(const std::string& bytes);
  void sync_periodically(const std::stop_token& stop);
  [[noreturn]] void fail(int error) const;

  /// Closes the file even if the constructor throws.
  struct Descriptor {
    int number = -1;
    ~Descriptor();
  };

  std::filesystem::path path_;
  Descriptor file_;
  std::uint64_t size_ = 0;  ///< of what is left of the file as it was opened
  std::uint64_t end_ = 0;   ///< of the last sound record
  std::optional<Identity> identity_;
  std::uint64_t replications_ = 0;
  bool has_reports_ = false;
  bool locked_ = false;
  bool finished_ = false;
  bool torn_ = false;
  std::atomic<bool> dirty_ = false;
  std::atomic<int> sync_error_ = 0;
  std::jthread syncer_;
};

}  // namespace hashrace::sim
