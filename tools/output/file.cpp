#include "tools/output/file.hpp"

#include <sys/file.h>
#include <unistd.h>

#include <mutex>
#include <set>
#include <system_error>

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

}  // namespace

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), target_(path_) {
  std::error_code unknown;  // whatever is wrong with the path, opening it will say
  const fs::file_status status = fs::status(path_, unknown);
  if (fs::is_regular_file(status)) target_ = fs::canonical(path_);
  if (fs::is_regular_file(status) || !fs::exists(status)) {
    partial_ = target_.parent_path() / ("." + target_.filename().string() + ".partial");
  }
  // Opening a pipe can wait for long, and needs no lock.
  std::unique_lock lock(partial_files().mutex, std::defer_lock);
  if (!partial_.empty()) lock.lock();
  stream_ = std::fopen((partial_.empty() ? path_ : partial_).c_str(), "ab");
  if (stream_ == nullptr) fail();
  if (partial_.empty()) return;
  // What is there is the work of a run that was killed, or of one that is still writing.
  const bool in_use = flock(fileno(stream_), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (in_use || ftruncate(fileno(stream_), 0) != 0) {
    const int error = errno;
    std::fclose(stream_);
    throw std::system_error(
        error, std::generic_category(),
        (in_use ? "another run is writing " : "cannot write ") + path_.string());
  }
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
  const std::lock_guard lock(partial_files().mutex);
  if (std::rename(partial_.c_str(), target_.c_str()) != 0) fail();
  partial_files().paths.erase(partial_);
}

void abandon_output_files() {
  partial_files().mutex.lock();
  for (const fs::path& path : partial_files().paths) unlink(path.c_str());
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
