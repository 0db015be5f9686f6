#include "sim/run/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <sys/file.h>
#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <utility>

#include "sim/engine/archive.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/run/disk.hpp"

namespace hashrace::sim {
namespace {

constexpr std::string_view journal_magic = "hashrace resume ";
constexpr std::size_t frame_size = 8;  ///< a record's length and its CRC-32

// The first byte of a record.
constexpr char identity_record = 'I';
constexpr char replication_record = 'R';
constexpr char search_record = 'S';
constexpr char finished_record = 'F';

std::string first_line() { return fmt::format("{}{}\n", journal_magic, Journal::format); }

std::uint32_t checksum(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return crc.checksum();
}

std::string framed(char kind, const auto&... values) {
  const std::string record = kind + pack(values...);
  std::string frame(frame_size, '\0');
  auto* bytes = reinterpret_cast<unsigned char*>(frame.data());
  boost::endian::store_little_u32(bytes, static_cast<std::uint32_t>(record.size()));
  boost::endian::store_little_u32(bytes + 4, checksum(record));
  return frame + record;
}

}  // namespace

Journal::Descriptor::~Descriptor() {
  if (number >= 0) close(number);
}

Journal::Journal(std::filesystem::path path, bool discard) : path_(std::move(path)) {
  lock();
  if (!discard) scan();
  syncer_ = std::jthread([this](const std::stop_token& stop) { sync_periodically(stop); });
}

Journal::~Journal() {
  syncer_ = {};
  if (dirty_) fdatasync(file_.number);
  if (end_ == 0 && size_ == 0) unlink(path_.c_str());
}

void Journal::fail(int error) const {
  throw std::system_error(error, std::generic_category(), "cannot write " + path_.string());
}

void Journal::lock() {
  struct stat status{};
  // A run that ends may remove the file between our opening and our locking it.
  do {
    if (file_.number >= 0) close(file_.number);
    file_.number = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file_.number < 0) fail(errno);
    locked_ = flock(file_.number, LOCK_EX | LOCK_NB) == 0;
    // File systems without locks give other errors, which differ among them.
    if (!locked_ && errno == EWOULDBLOCK) {
      throw InputError(location_of(path_.parent_path()), "",
                       "another run is using this folder; wait for it, or choose another --out");
    }
    if (fstat(file_.number, &status) != 0) fail(errno);
  } while (status.st_nlink == 0);
  size_ = status.st_size;
}

std::string Journal::read_at(std::uint64_t offset, std::uint64_t size) const {
  std::string bytes(std::min(size, size_ - offset), '\0');
  for (std::size_t got = 0; got < bytes.size();) {
    const ssize_t more =
        pread(file_.number, &bytes[got], bytes.size() - got, static_cast<off_t>(offset + got));
    if (more <= 0) {
      throw std::system_error(more < 0 ? errno : EIO, std::generic_category(),
                              "cannot read " + path_.string());
    }
    got += more;
  }
  return bytes;
}

/// Moves `offset` past the record there; nothing if it is missing, torn or damaged.
std::optional<std::string> Journal::read_record(std::uint64_t& offset) const {
  const std::string frame = read_at(offset, frame_size);
  if (frame.size() < frame_size) return std::nullopt;
  const auto* bytes = reinterpret_cast<const unsigned char*>(frame.data());
  const std::uint32_t length = boost::endian::load_little_u32(bytes);
  if (length == 0 || length > size_ - offset - frame_size) return std::nullopt;
  std::string record = read_at(offset + frame_size, length);
  if (checksum(record) != boost::endian::load_little_u32(bytes + 4)) return std::nullopt;
  offset += frame_size + length;
  return record;
}

void Journal::scan() {
  const std::string line = first_line();
  const std::string start = read_at(0, line.size());
  if (!line.starts_with(start)) {
    throw InputError(location_of(path_), "",
                     start.starts_with(journal_magic)
                         ? "a later release of hashrace wrote this; use that one, or --overwrite"
                         : "this is not a hashrace resume file; move it away, or pass --overwrite");
  }
  std::uint64_t offset = start.size();
  while (const auto record = read_record(offset)) {
    const char kind = record->front();
    if (kind == identity_record) unpack(std::string_view(*record).substr(1), identity_.emplace());
    replications_ += kind == replication_record ? 1 : 0;
    has_reports_ |= kind == search_record;
    finished_ = kind == finished_record;
    end_ = offset;
  }
  torn_ = end_ < size_;
}

void Journal::restart(std::optional<Identity> identity) {
  if (ftruncate(file_.number, 0) != 0) fail(errno);
  size_ = end_ = replications_ = 0;
  finished_ = torn_ = has_reports_ = false;
  identity_ = std::move(identity);
  if (!identity_) return;
  write(first_line() + framed(identity_record, *identity_));
  sync_folder_of(path_);
}

void Journal::each_record(char kind, const std::function<void(std::string_view)>& visit) const {
  std::uint64_t offset = std::min<std::uint64_t>(size_, first_line().size());
  while (const auto record = read_record(offset)) {
    if (record->front() == kind) visit(std::string_view(*record).substr(1));
  }
}

void Journal::replay(const std::function<void(std::uint64_t, std::uint64_t, Tally)>& visit) {
  each_record(replication_record, [&](std::string_view record) {
    std::uint64_t point = 0;
    std::uint64_t replication = 0;
    Tally tally;
    unpack(record, point, replication, tally);
    visit(point, replication, std::move(tally));
  });
}

void Journal::replay_reports(
    const std::function<void(std::uint64_t, const std::string&, std::string)>& visit) {
  each_record(search_record, [&](std::string_view record) {
    std::uint64_t point = 0;
    std::string key;
    std::string report;
    unpack(record, point, key, report);
    visit(point, key, std::move(report));
  });
}

void Journal::append_report(std::uint64_t point, const std::string& key,
                            const std::string& report) {
  write(framed(search_record, point, key, report));
  has_reports_ = true;
  finished_ = false;
}

void Journal::append(std::uint64_t point, std::uint64_t first, std::span<const Tally> tallies) {
  std::string records;
  for (const Tally& tally : tallies) records += framed(replication_record, point, first++, tally);
  write(records);
  replications_ += tallies.size();
  finished_ = false;
}

void Journal::mark_finished() {
  if (!std::exchange(finished_, true)) write(framed(finished_record));
}

void Journal::write(const std::string& bytes) {
  if (sync_error_ != 0) fail(sync_error_);
  if (std::exchange(torn_, false)) {
    if (ftruncate(file_.number, static_cast<off_t>(end_)) != 0) fail(errno);
    size_ = std::min(size_, end_);
  }
  for (std::size_t put = 0; put < bytes.size();) {
    const ssize_t more =
        pwrite(file_.number, &bytes[put], bytes.size() - put, static_cast<off_t>(end_ + put));
    if (more < 0) {
      torn_ = true;
      fail(errno);
    }
    put += more;
  }
  end_ += bytes.size();
  dirty_ = true;
}

/// On a thread of its own, so that no worker waits for the disk.
void Journal::sync_periodically(const std::stop_token& stop) {
  std::mutex mutex;
  std::condition_variable_any stopped;
  std::unique_lock lock(mutex);
  while (!stopped.wait_for(lock, stop, std::chrono::seconds(1),
                           [&] { return stop.stop_requested(); })) {
    if (dirty_.exchange(false) && fdatasync(file_.number) != 0) sync_error_ = errno;
  }
}

}  // namespace hashrace::sim
