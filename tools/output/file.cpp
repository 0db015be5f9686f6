#include "tools/output/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fmt/format.h>
#include <charconv>
#include <mutex>
#include <optional>
#include <random>
#include <set>
#include <system_error>
#include <tuple>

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

/// Of an inherited stream. Its file is not ours to replace.
std::optional<int> descriptor_named(const fs::path& path) {
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  if (path.parent_path() != "/dev/fd" && path.parent_path() != "/proc/self/fd") return std::nullopt;
  const std::string name = path.filename();
  int number = -1;
  std::from_chars(name.data(), name.data() + name.size(), number);
  return number;
}

}  // namespace

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), target_(path_) {
  std::error_code unknown;  // whatever is wrong with the path, opening it will say
  const fs::file_status status = fs::status(path_, unknown);
  const auto descriptor = descriptor_named(path_);
  if (descriptor && !is_output_stream(*descriptor)) {
    errno = EBADF;
    fail();
  } else if (descriptor && !fs::is_fifo(status)) {
    adopt(fcntl(*descriptor, F_DUPFD_CLOEXEC, 0));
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
  partial_ = target_.parent_path() /
             fmt::format(".{}.{:x}.partial", target_.filename().string(), std::random_device()());
  const std::lock_guard guard(partial_files().mutex);
  adopt(open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  partial_files().paths.insert(partial_);
  if (struct stat earlier{}; stat(target_.c_str(), &earlier) == 0) {
    std::ignore = fchown(fileno(stream_), geteuid(), earlier.st_gid);  // if the user may
    fchmod(fileno(stream_), earlier.st_mode & ACCESSPERMS);
  }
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
