#include "tools/output/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <charconv>
#include <mutex>
#include <optional>
#include <set>
#include <system_error>

#include "sim/run/disk.hpp"

namespace hashrace::tools {
namespace {

namespace fs = std::filesystem;

struct PartialFiles {
  std::mutex mutex;
  std::set<fs::path> paths;
};

PartialFiles& partial_files() {
  static PartialFiles files;
  return files;
}

[[noreturn]] void fail_to_write(const std::string& name) {
  throw std::system_error(errno, std::generic_category(), "cannot write " + name);
}

/// N, if the path leads to /dev/fd/N. That is itself a link, to a file that is not ours to replace.
std::optional<int> descriptor_named(fs::path path) {
  constexpr int most_links = 40;
  for (int links = 0; links < most_links; ++links) {
    std::error_code error;
    const fs::path folder = fs::canonical(fs::absolute(path, error).parent_path(), error);
    if (error) break;
    if (folder == fs::canonical("/proc/self/fd", error)) {
      const std::string name = path.filename();
      int number = -1;
      const char* const end = name.data() + name.size();
      return std::from_chars(name.data(), end, number).ptr == end ? number : -1;
    }
    path = folder / fs::read_symlink(path, error);
    if (error) break;
  }
  return std::nullopt;
}

/// A descriptor of our own for the stream that `path` names, or -1 and errno.
int share_stream(int descriptor, const fs::path& path) {
  if (!is_output_stream(descriptor)) {
    errno = EBADF;
    return -1;
  }
  // A copy would share that flag, and fail whenever a pipe is full.
  if ((fcntl(descriptor, F_GETFL) & O_NONBLOCK) != 0) {
    return open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  }
  return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
}

/// Gives a file the mode of `earlier` plus `extra`, and the owner and group that the mode speaks
/// of, as far as the user and the file system may.
void inherit_access(int descriptor, const fs::path& earlier, mode_t extra) {
  struct stat status{};
  if (stat(earlier.c_str(), &status) != 0) return;
  for (const uid_t owner : {status.st_uid, geteuid()}) {
    if (fchown(descriptor, owner, status.st_gid) == 0) break;
  }
  fchmod(descriptor, (status.st_mode & ACCESSPERMS) | extra);
}

}  // namespace

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), target_(path_) {
  std::error_code unknown;  // whatever is wrong with the path, opening it will say
  const fs::file_status status = fs::status(path_, unknown);
  if (const auto descriptor = descriptor_named(path_)) {
    adopt(share_stream(*descriptor, path_));
  } else if (fs::exists(status) && !fs::is_regular_file(status)) {
    adopt(open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
  } else {
    if (fs::exists(status)) target_ = fs::canonical(path_);
    open_partial();
  }
}

bool OutputFile::would_replace(const fs::path& path) {
  std::error_code unknown;
  return !descriptor_named(path) && fs::is_regular_file(path, unknown) &&
         !fs::is_empty(path, unknown);
}

void OutputFile::adopt(int descriptor) {
  if (descriptor >= 0) stream_ = fdopen(descriptor, "w");
  if (stream_ == nullptr) fail();
}

void OutputFile::open_partial() {
  partial_ = target_.parent_path() / ("." + target_.filename().string() + ".partial");
  const std::lock_guard guard(partial_files().mutex);
  adopt(open(partial_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  // What is there is the work of a run that was killed, or of one that is still writing.
  const sim::Lock lock = sim::try_lock(fileno(stream_));
  const bool in_use = lock == sim::Lock::anothers;
  if (in_use || ftruncate(fileno(stream_), 0) != 0) {
    const int error = errno;
    std::fclose(stream_);
    throw std::system_error(
        error, std::generic_category(),
        (in_use ? "another run is writing " : "cannot write ") + path_.string());
  }
  unguarded_ = lock == sim::Lock::unsupported;
  // It stays writable for now, so that the next run can take it over if this one is killed.
  inherit_access(fileno(stream_), target_, S_IWUSR);
  partial_files().paths.insert(partial_);
}

OutputFile::~OutputFile() {
  if (!partial_.empty()) {
    const std::lock_guard lock(partial_files().mutex);
    if (partial_files().paths.erase(partial_) > 0) unlink(partial_.c_str());
  }
  std::fclose(stream_);
}

void OutputFile::fail() const { fail_to_write(path_); }

Sink OutputFile::sink() {
  return [this](std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size()) fail();
  };
}

void OutputFile::flush() {
  if (std::fflush(stream_) != 0 || (!partial_.empty() && fsync(fileno(stream_)) != 0)) fail();
}

void OutputFile::commit() {
  flush();
  if (partial_.empty()) return;
  inherit_access(fileno(stream_), target_, 0);
  {
    const std::lock_guard lock(partial_files().mutex);
    if (std::rename(partial_.c_str(), target_.c_str()) != 0) fail();
    partial_files().paths.erase(partial_);
  }
  sim::sync_folder_of(target_);
}

void abandon_output_files() {
  partial_files().mutex.lock();
  for (const fs::path& path : partial_files().paths) unlink(path.c_str());
}

bool is_output_stream(int descriptor) {
  // Our own files, such as the resume file, are all marked to close on exec; no inherited one is.
  return fcntl(descriptor, F_GETFD) == 0 && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

void print(const std::function<void(const Sink&)>& write) {
  write([](std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) {
      fail_to_write("standard output");
    }
  });
  if (std::fflush(stdout) != 0) fail_to_write("standard output");
}

void print(std::string_view text) {
  print([&](const Sink& sink) { sink(text); });
}

}  // namespace hashrace::tools
