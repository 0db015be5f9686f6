#include "sim/input/text.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <system_error>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

using LineVisitor = std::function<void(std::string_view line, const Location& where)>;

constexpr std::size_t chunk_bytes = 1U << 16U;
constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Windows-1252 from 0x80 to 0x9F, with 0 for unused bytes. The rest is as in Unicode.
constexpr std::array<char32_t, 32> windows_1252 = {
    0x20AC, 0,      0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017D, 0,      0,      0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0,      0x017E, 0x0178};

/// Why a file that starts so cannot be read, or nothing.
std::string_view foreign_format(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0")) {
    return "this is a workbook (xlsx, xls, ods) or a zip archive, not text; save the sheet as "
           "CSV UTF-8, or unpack the archive";
  }
  if (start.starts_with("\x1F\x8B")) return "this is compressed with gzip; unpack it first";
  if (start.starts_with("%PDF-") || start.starts_with("{\\rtf")) {
    return "this is a PDF or RTF document; save it as plain text";
  }
  if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv)) {
    return "this is UTF-32; save it as UTF-8";
  }
  return {};
}

enum class Units { bytes, utf16_little, utf16_big };

Units detect_units(std::string_view start) {
  if (start.starts_with("\xFF\xFE")) return Units::utf16_little;
  if (start.starts_with("\xFE\xFF")) return Units::utf16_big;
  // Without a mark, digits and punctuation show UTF-16 by a zero in every other byte.
  start = start.substr(0, 4096);
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  const std::size_t enough = std::max<std::size_t>(start.size() / 16, 2);
  if (zeros[1] >= enough && zeros[1] > zeros[0]) return Units::utf16_little;
  if (zeros[0] >= enough && zeros[0] > zeros[1]) return Units::utf16_big;
  return Units::bytes;
}

/// Turns chunks of bytes into lines of UTF-8. Every chunk but the last has an even size.
class LineDecoder {
 public:
  LineDecoder(Location origin, std::size_t longest, Diagnostics& diagnostics, LineVisitor visit)
      : where_{std::move(origin.file), 1},
        longest_(longest),
        diagnostics_(diagnostics),
        visit_(std::move(visit)) {}

  void feed(std::string_view chunk) {
    if (!units_) start(chunk);
    if (units_ == Units::bytes) {
      for (const char c : chunk) put(c);
    } else {
      feed_utf16(chunk);
    }
    if (line_.size() > longest_) {
      fail(fmt::format("this line is over the limit of {} MiB; check that this is the right file",
                       longest_ >> 20U));
    }
  }

  /// Returns whether the last line has a line end.
  bool finish() {
    if (high_surrogate_ != 0) fail_utf16();
    if (line_.empty()) return true;
    end_line();
    return false;
  }

 private:
  [[noreturn]] void fail(const std::string& message) { diagnostics_.fail(where_, "", message); }
  [[noreturn]] void fail_utf16() {
    fail("the UTF-16 text is damaged or cut short here; save the file again as UTF-8");
  }

  void start(std::string_view chunk) {
    if (const auto reason = foreign_format(chunk); !reason.empty()) {
      diagnostics_.fail({where_.file}, "", std::string(reason));
    }
    units_ = detect_units(chunk);
  }

  void feed_utf16(std::string_view chunk) {
    const std::size_t high = units_ == Units::utf16_big ? 0 : 1;
    std::string bytes;
    for (; chunk.size() >= 2; chunk.remove_prefix(2)) {
      const char32_t unit = static_cast<unsigned char>(chunk[high]) * 256U +
                            static_cast<unsigned char>(chunk[1 - high]);
      if (is_low_surrogate(unit) != (high_surrogate_ != 0)) fail_utf16();
      if (is_high_surrogate(unit)) {
        high_surrogate_ = unit;
        continue;
      }
      bytes.clear();
      append_utf8(bytes, high_surrogate_ != 0 ? join_surrogates(high_surrogate_, unit) : unit);
      high_surrogate_ = 0;
      for (const char c : bytes) put(c);
    }
    if (!chunk.empty()) fail_utf16();
  }

  void put(char c) {
    const bool after_return = after_return_;
    after_return_ = c == '\r';
    if (static_cast<unsigned char>(c) >= ' ' || c == '\t') {
      line_ += c;
    } else if (c != '\r' && c != '\n') {
      fail(
          fmt::format("found the control character {}, so this is a binary file or damaged "
                      "text; remove the character, or save the file as plain UTF-8 text",
                      printable({&c, 1})));
    } else if (c == '\r' || !after_return) {
      end_line();
    }
  }

  void end_line() {
    if (!std::all_of(line_.begin(), line_.end(), is_ascii)) settle_encoding();
    // Files that were joined have a mark at the start of each part.
    std::string_view line = line_;
    while (line.starts_with(utf8_mark)) line.remove_prefix(utf8_mark.size());
    visit_(line, where_);
    line_.clear();
    ++where_.line;
  }

  void settle_encoding() {
    for (std::string_view rest = line_; !rest.empty();) {
      const std::size_t bytes = first_code_point(rest).bytes;
      if (bytes > 1 && first_utf8_line_ == 0) first_utf8_line_ = where_.line;
      if (bytes == 0 && first_legacy_line_ == 0) first_legacy_line_ = where_.line;
      rest.remove_prefix(std::max<std::size_t>(bytes, 1));
    }
    if (first_legacy_line_ == 0) return;
    if (first_utf8_line_ == first_legacy_line_) {
      fail(
          "this line is only partly UTF-8, so it is damaged or in another encoding; retype the odd "
          "characters and save the file as UTF-8");
    }
    if (first_utf8_line_ != 0) {
      diagnostics_.fail({where_.file, first_legacy_line_}, "",
                        fmt::format("this line has bytes that are not UTF-8, but line {} has "
                                    "UTF-8; retype the odd characters and save the file as UTF-8",
                                    first_utf8_line_));
    }
    line_ = from_windows_1252();
    if (first_legacy_line_ == where_.line) {
      diagnostics_.warn(where_, "",
                        fmt::format("the file is not UTF-8, so it is read as Windows-1252, which "
                                    "gives {}; if that is wrong, save it as UTF-8",
                                    quote(trim(line_))));
    }
  }

  std::string from_windows_1252() {
    std::string text;
    for (const char c : line_) {
      const auto byte = static_cast<unsigned char>(c);
      const char32_t value = byte >= 0x80 && byte < 0xA0 ? windows_1252[byte - 0x80] : byte;
      if (value == 0) fail("the file is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
      append_utf8(text, value);
    }
    return text;
  }

  Location where_;
  std::size_t longest_;
  Diagnostics& diagnostics_;
  LineVisitor visit_;
  std::optional<Units> units_;
  std::string line_;
  bool after_return_ = false;
  char32_t high_surrogate_ = 0;
  std::size_t first_utf8_line_ = 0;
  std::size_t first_legacy_line_ = 0;
};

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

Text decode_text(std::string bytes, const std::string& name, Diagnostics& diagnostics) {
  const std::string source = std::move(bytes);
  Text text{.origin = location_of(name)};
  text.content.reserve(source.size() + 1);
  LineDecoder decoder(text.origin, std::string::npos, diagnostics,
                      [&](std::string_view line, const Location&) {
                        text.content += line;
                        text.content += '\n';
                      });
  decoder.feed(source);
  if (!decoder.finish()) text.content.pop_back();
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
  return decode_text(std::move(bytes), file.name(), diagnostics);
}

void read_lines(const std::filesystem::path& path, Diagnostics& diagnostics,
                const LineVisitor& visit) {
  InputFile file(path, diagnostics, {}, {});
  LineDecoder decoder(location_of(file.name()), limits::line_bytes, diagnostics, visit);
  for (auto chunk = file.next(); !chunk.empty(); chunk = file.next()) decoder.feed(chunk);
  decoder.finish();
}

}  // namespace hashrace::sim
