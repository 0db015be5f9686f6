#include "sim/input/text.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

using LineVisitor = std::function<void(std::string_view line, const Location& where)>;

constexpr std::size_t chunk_bytes = 1U << 16U;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Fails unless the line is UTF-8 text. Files that were joined have a mark at the start of each
/// part.
std::string_view checked_line(std::string_view line, const Location& where,
                              Diagnostics& diagnostics) {
  for (std::string_view rest = line; !rest.empty();) {
    const auto [value, bytes] = first_code_point(rest);
    if (bytes == 0 || (value < ' ' && value != '\t')) {
      diagnostics.fail(
          where, "",
          fmt::format("this is not UTF-8 text, as it has the byte {}; save it as UTF-8 (in a "
                      "spreadsheet, as CSV UTF-8), unpack it if it is compressed, or remove that "
                      "character",
                      printable(rest.substr(0, 1))));
    }
    rest.remove_prefix(bytes);
  }
  while (line.starts_with(utf8_mark)) line.remove_prefix(utf8_mark.size());
  return line;
}

/// A file or standard input, whose faults are reported at the place that named it.
class InputFile {
 public:
  InputFile(const std::filesystem::path& path, Diagnostics& diagnostics, Location named_at,
            std::string key)
      : name_(path == "-" ? "standard input" : path.string()),
        diagnostics_(diagnostics),
        named_at_(std::move(named_at)),
        key_(std::move(key)) {
    if (name_.find('\0') != std::string::npos) fail("a path cannot hold a NUL character");
    file_ = path == "-" ? stdin : std::fopen(name_.c_str(), "rb");
    if (file_ == nullptr) fail_with_errno();
  }
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile() {
    if (file_ != stdin) std::fclose(file_);
  }

  const std::string& name() const { return name_; }

  /// The next chunk, which is full unless it is the last; empty at the end.
  std::string_view next() {
    if (std::feof(file_) != 0) return {};
    const std::size_t size = std::fread(buffer_.data(), 1, buffer_.size(), file_);
    if (std::ferror(file_) != 0) fail_with_errno();
    return {buffer_.data(), size};
  }

  [[noreturn]] void fail(const std::string& reason) const {
    if (!named_at_.file) diagnostics_.fail(location_of(name_), "", "cannot be read: " + reason);
    diagnostics_.fail(named_at_, key_, fmt::format("cannot read '{}': {}", name_, reason));
  }

 private:
  [[noreturn]] void fail_with_errno() const {
    const int code = errno;
    if (code == ENOENT) fail("there is no such file; check the path");
    if (code == EISDIR) fail("it is a folder; name a file in it");
    fail(std::generic_category().message(code));
  }

  std::string name_;
  Diagnostics& diagnostics_;
  Location named_at_;
  std::string key_;
  std::FILE* file_ = nullptr;
  std::string buffer_ = std::string(chunk_bytes, '\0');
};

}  // namespace

Text decode_text(std::string_view bytes, const std::string& name, Diagnostics& diagnostics) {
  Text text{.origin = location_of(name)};
  text.content.reserve(bytes.size());
  for (Location where = text.at(1); !bytes.empty(); ++where.line) {
    const std::size_t end = std::min(bytes.find_first_of("\r\n"), bytes.size());
    text.content += checked_line(bytes.substr(0, end), where, diagnostics);
    bytes.remove_prefix(end);
    if (bytes.empty()) break;
    text.content += '\n';
    bytes.remove_prefix(bytes.starts_with("\r\n") ? 2 : 1);
  }
  return text;
}

Text read_text(const std::filesystem::path& path, Diagnostics& diagnostics,
               const Location& named_at, const std::string& key) {
  InputFile file(path, diagnostics, named_at, key);
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= limits::file_bytes) return;
    file.fail(fmt::format("it is over the limit of {} MiB; check that this is the right file",
                          limits::file_bytes >> 20U));
  };
  std::string bytes;
  std::error_code unknown;
  if (const auto size = std::filesystem::file_size(path, unknown); !unknown && path != "-") {
    check_size(size);
    bytes.reserve(size);
  }
  for (auto chunk = file.next(); !chunk.empty(); chunk = file.next()) {
    check_size(bytes.size() + chunk.size());
    bytes += chunk;
  }
  return decode_text(bytes, file.name(), diagnostics);
}

void read_lines(const std::filesystem::path& path, Diagnostics& diagnostics,
                const LineVisitor& visit) {
  InputFile file(path, diagnostics, {}, {});
  Location where{location_of(file.name()).file, 1};
  std::string line;
  const auto end_line = [&] {
    if (line.ends_with('\r')) line.pop_back();
    visit(checked_line(line, where, diagnostics), where);
    line.clear();
    ++where.line;
  };
  for (auto chunk = file.next(); !chunk.empty(); chunk = file.next()) {
    for (const char c : chunk) c == '\n' ? end_line() : line.push_back(c);
    if (line.size() <= limits::line_bytes) continue;
    diagnostics.fail(
        where, "",
        fmt::format("this line is over the limit of {} MiB; check that this is the right file",
                    limits::line_bytes >> 20U));
  }
  if (!line.empty()) end_line();
}

}  // namespace hashrace::sim
