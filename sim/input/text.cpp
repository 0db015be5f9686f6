#include "sim/input/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>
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

/// Appends `bytes` as UTF-8, and leaves in it whatever is not in that encoding or is cut short.
void convert(const char* encoding, std::string_view& bytes, std::string& text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return;
  char* in = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  std::array<char, 4096> buffer{};
  for (char* out = nullptr; out != buffer.data(); text.append(buffer.data(), out)) {
    out = buffer.data();
    std::size_t room = buffer.size();
    iconv(converter, left > 0 ? &in : nullptr, &left, &out, &room);
  }
  iconv_close(converter);
  bytes.remove_prefix(bytes.size() - left);
}

bool is_utf8(std::string_view text) {
  while (const std::size_t bytes = first_code_point(text).bytes) text.remove_prefix(bytes);
  return text.empty();
}

/// Converts XML from the encoding that it declares. Text in another encoding is rarely valid UTF-8,
/// while editors often save as UTF-8 and leave the declaration, so valid UTF-8 stays as it is.
void obey_declaration(std::string& bytes, const Location& where, Diagnostics& diagnostics) {
  const std::string head = lower(bytes.substr(0, std::min<std::size_t>(bytes.find("?>"), 200)));
  const std::size_t start = head.find_first_of("\"'", head.find("encoding")) + 1;
  if (!head.starts_with("<?xml") || start == 0) return;
  const std::string name = head.substr(start, head.find_first_of("\"'/", start) - start);
  const bool shifts = bytes.find('\x1B') != std::string::npos;  // as ISO-2022-JP does
  if (name.empty() || name.starts_with("utf")) return;
  if (!shifts && std::ranges::all_of(bytes, is_ascii)) return;
  // Windows writes its own wider encodings under these names.
  const char* encoding = name.c_str();
  if (is_one_of(fold(name), {"iso88591", "latin1"})) encoding = "WINDOWS-1252";
  if (is_one_of(fold(name), {"shiftjis", "sjis"})) encoding = "CP932";
  if (is_one_of(fold(name), {"euckr", "ksc56011987"})) encoding = "CP949";
  if (name == "gb2312") encoding = "GBK";
  std::string_view rest = bytes;
  std::string text;
  if (shifts || !is_utf8(bytes)) convert(encoding, rest, text);
  if (rest.empty() && text.starts_with("<?")) {
    bytes = std::move(text);
  } else if (is_utf8(bytes)) {
    diagnostics.note(where, "encoding",
                     fmt::format("the file declares {} but is read as UTF-8, which it fits; if "
                                 "names come out wrong, save it as UTF-8",
                                 quote(name)));
  } else {
    diagnostics.warn(
        where, "encoding",
        fmt::format("{} is unknown, or does not fit the file; save it as UTF-8", quote(name)));
  }
}

/// Why a file that starts so cannot be read, or nothing.
std::string_view foreign_format(std::string_view start) {
  if (start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0")) {
    return "this is a workbook (xlsx, xls, ods) or a zip archive, not text; save the sheet as "
           "CSV UTF-8, or unpack the archive";
  }
  if (start.starts_with("\x1F\x8B")) return "this is compressed with gzip; unpack it first";
  if (start.starts_with("%PDF-") || start.starts_with("{\\rtf")) {
    return "this is a PDF or RTF document; save it as plain text";
  }
  return {};
}

/// The encoding, if its units are wider than a byte.
const char* wide_encoding(std::string_view start) {
  using namespace std::string_view_literals;
  if (start.starts_with("\xFF\xFE"))
    return start.substr(2, 2) == "\0\0"sv ? "UTF-32LE" : "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  // Without a mark, digits and punctuation show UTF-16 by a zero in every other byte.
  start = start.substr(0, 4096);
  std::array<std::size_t, 2> zeros = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1 : 0;
  const std::size_t enough = std::max<std::size_t>(start.size() / 16, 2);
  if (zeros[1] >= enough && zeros[1] > zeros[0]) return "UTF-16LE";
  if (zeros[0] >= enough && zeros[0] > zeros[1]) return "UTF-16BE";
  return nullptr;
}

/// Turns chunks of bytes into lines of UTF-8.
class LineDecoder {
 public:
  LineDecoder(Location origin, std::size_t longest, Diagnostics& diagnostics, LineVisitor visit)
      : where_{std::move(origin.file), 1},
        longest_(longest),
        diagnostics_(diagnostics),
        visit_(std::move(visit)) {}

  void feed(std::string_view chunk) {
    if (!std::exchange(started_, true)) {
      const std::string reason(foreign_format(chunk));
      if (!reason.empty()) diagnostics_.fail({where_.file}, "", reason);
      wide_ = wide_encoding(chunk);
    }
    std::string converted;
    if (wide_ != nullptr) {
      std::string_view rest = pending_.append(chunk);
      convert(wide_, rest, converted);
      pending_ = std::string(rest);
      chunk = converted;
    }
    for (const char c : chunk) put(c);
    if (pending_.size() >= 4) fail_wide();
    if (line_.size() > longest_) {
      fail(fmt::format("this line is over the limit of {} MiB; check that this is the right file",
                       longest_ >> 20U));
    }
  }

  /// Returns whether the last line has a line end.
  bool finish() {
    if (!pending_.empty()) fail_wide();
    if (line_.empty()) return true;
    end_line();
    return false;
  }

 private:
  [[noreturn]] void fail(const std::string& message) { diagnostics_.fail(where_, "", message); }
  [[noreturn]] void fail_wide() {
    fail(fmt::format("the {:.6} text is damaged or cut short here; save the file again as UTF-8",
                     wide_));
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
    const std::string legacy = std::exchange(line_, {});
    std::string_view rest = legacy;
    convert("WINDOWS-1252", rest, line_);
    if (!rest.empty()) fail("the file is not UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
    if (first_legacy_line_ == where_.line) {
      diagnostics_.note(where_, "",
                        fmt::format("the file is not UTF-8, so it is read as Windows-1252, which "
                                    "gives {}; if that is wrong, save it as UTF-8",
                                    quote(trim(line_))));
    }
  }

  Location where_;
  std::size_t longest_;
  Diagnostics& diagnostics_;
  LineVisitor visit_;
  bool started_ = false;
  const char* wide_ = nullptr;
  std::string pending_;  ///< a wide character that the end of a chunk split
  std::string line_;
  bool after_return_ = false;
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
  Text text{.origin = location_of(name)};
  obey_declaration(bytes, text.at(1), diagnostics);
  text.content.reserve(bytes.size() + 1);
  LineDecoder decoder(text.origin, std::string::npos, diagnostics,
                      [&](std::string_view line, const Location&) {
                        text.content += line;
                        text.content += '\n';
                      });
  decoder.feed(bytes);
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
