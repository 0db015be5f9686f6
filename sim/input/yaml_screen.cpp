#include "sim/input/yaml_screen.hpp"

#include <fmt/format.h>

#include <charconv>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/limits.hpp"

namespace hashrace::sim {
namespace {

bool ends_token(char c) { return is_blank(c) || c == '\n' || c == '\0'; }
bool is_flow_mark(char c) { return c == ',' || c == '[' || c == ']' || c == '{' || c == '}'; }

/// The UTF-16 unit of the "\uXXXX" that starts `text`, or 0.
unsigned escaped_unit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return 0;
  unsigned unit = 0;
  std::from_chars(text.data() + 2, text.data() + 6, unit, 16);
  return unit;
}

/// Whether a line inside quotes, up to any closing `mark`, is more likely a key or an item.
bool looks_like_entry(std::string_view line, char mark) {
  line = trim(line.substr(0, line.find(mark)));
  return line.starts_with("- ") || line.ends_with(':') || line.find(": ") != std::string_view::npos;
}

class YamlScreen {
 public:
  YamlScreen(const Text& text, Diagnostics& diagnostics)
      : text_(text), source_(text.content), diagnostics_(diagnostics) {}

  std::string run() {
    while (skip_space()) token();
    if (in_flow()) {
      fail(levels_.back().line, "a bracket opened on this line is never closed; add its ] or }");
    }
    replace(0, "");
    return std::move(result_);
  }

 private:
  /// An open list or map.
  struct Level {
    bool flow = false;
    bool list = false;
    std::size_t column = 0;
    std::size_t line = 0;
    std::string_view key;  ///< whose value it is
    std::size_t items = 0;
    bool awaits_item = true;
  };

  char peek(std::size_t ahead = 0) const { return char_at(source_, at_ + ahead); }
  std::string_view rest() const { return source_.substr(at_); }
  std::size_t column() const { return at_ - line_start_; }
  std::size_t line_end() const { return std::min(source_.find('\n', at_), source_.size()); }
  bool in_flow() const { return !levels_.empty() && levels_.back().flow; }
  bool at_marker() const {
    return column() == 0 && (rest().starts_with("---") || rest().starts_with("...")) &&
           ends_token(peek(3));
  }
  /// Whether a line that starts here goes on with the value above it.
  bool is_inside_value() const {
    return !at_marker() && (levels_.empty() || in_flow() || column() > levels_.back().column);
  }

  [[noreturn]] void fail(std::size_t line, const std::string& message) const {
    diagnostics_.fail(text_.at(line), "", message);
  }

  /// Passes white space. yaml-cpp refuses a tab even in a blank line, so it gets a space.
  void advance() {
    if (peek() == '\t') return replace(1, " ");
    if (source_[at_++] != '\n') return;
    ++line_;
    line_start_ = at_;
  }

  void replace(std::size_t length, std::string_view with) {
    result_ += source_.substr(copied_, at_ - copied_);
    result_ += with;
    copied_ = at_ += length;
  }

  bool skip_space() {
    while (at_ < source_.size()) {
      if (peek() == '#') {
        at_ = line_end();
      } else if (ends_token(peek())) {
        advance();
      } else {
        return true;
      }
    }
    return false;
  }

  void token() {
    const char c = peek();
    if (line_ != token_line_) start_line();
    refuse_odd_space(at_);
    if (at_marker()) {
      at_ += 3;
      if (!in_flow()) levels_.clear();
    } else if (c == '%' && column() == 0) {
      if (started_ || !(rest().starts_with("%YAML") || rest().starts_with("%TAG"))) {
        fail(line_, "a line cannot start with %; start a comment with #");
      }
      at_ = line_end();
      return;
    } else if (in_flow() && (c == ']' || c == '}')) {
      levels_.pop_back();
      ++at_;
    } else if (in_flow() && c == ',') {
      if (std::exchange(levels_.back().awaits_item, true)) {
        fail(line_, "a comma here has no value before it; remove it, or add the value");
      }
      key_ = {};
      ++at_;
    } else {
      if (in_flow() && std::exchange(levels_.back().awaits_item, false)) count_item();
      content(c);
    }
    started_ = true;
  }

  void start_line() {
    token_line_ = line_;
    if (in_flow()) return;
    if (source_.substr(line_start_, column()).find('\t') != std::string_view::npos &&
        (started_ || !is_flow_mark(peek()))) {
      fail(line_, "this line is indented with a tab, which YAML forbids; use spaces");
    }
    while (!levels_.empty() && levels_.back().column > column()) levels_.pop_back();
    entry_column_.reset();
  }

  void content(char c) {
    const bool indicator = ends_token(peek(1));
    if (!in_flow() && c == '-' && indicator) return block_entry(true, column());
    if (!in_flow() && (c == '?' || c == ':') && indicator) {
      key_ = scalar_;
      return block_entry(false, entry_column_.value_or(column()));
    }
    if (!in_flow() && !entry_column_) entry_column_ = column();
    if (in_flow() && c == ':') {
      key_ = scalar_;
      ++at_;
    } else if (c == '[' || c == '{') {
      // After a marker, yaml-cpp knows that the bracket starts no key, and holds no tokens back.
      if (!started_) replace(0, column() == 0 ? "--- " : "");
      open({.flow = true, .list = c == '['});
      ++at_;
    } else if (c == '&' || c == '*' || c == '!') {
      while (!ends_token(peek()) && !is_flow_mark(peek())) ++at_;
    } else if (c == '"' || c == '\'') {
      quoted(c);
    } else if (!in_flow() && (c == '|' || c == '>')) {
      block_scalar();
    } else {
      plain();
    }
  }

  void block_entry(bool list, std::size_t at_column) {
    // A list may stand in the column of its key, so the next key ends it.
    const auto is_open = [&](bool as_list) {
      return !levels_.empty() && levels_.back().column == at_column &&
             levels_.back().list == as_list;
    };
    if (!list && is_open(true)) levels_.pop_back();
    if (!is_open(list)) open({.list = list, .column = at_column});
    count_item();
    if (list) key_ = {};
    entry_column_.reset();
    ++at_;
  }

  void open(Level level) {
    if (levels_.size() == limits::nesting) fail(line_, too_deep("lists and maps"));
    level.line = line_;
    level.key = key_;
    levels_.push_back(level);
  }

  void count_item() {
    Level& level = levels_.back();
    const bool miners = level.list && level.key == "miners";
    const std::size_t most = miners ? limits::miners : limits::links;
    if (++level.items > most) {
      diagnostics_.fail(text_.at(line_), level.list ? std::string(level.key) : "",
                        too_many(most, miners ? "miners" : "items in one list or map"));
    }
    if (++values_ > limits::values) fail(line_, too_many(limits::values, "values in one file"));
  }

  void quoted(char mark) {
    const std::size_t first_line = line_;
    const std::size_t start = ++at_;
    while (peek() != mark || (mark == '\'' && peek(1) == mark)) {
      if (at_ == source_.size() || peek() == '\n') {
        if (at_ < source_.size()) advance();
        if (at_ == source_.size() ||
            looks_like_entry(source_.substr(at_, line_end() - at_), mark)) {
          fail(first_line, fmt::format("a quote opened on this line is not closed; add the "
                                       "closing {} before the line ends",
                                       mark));
        }
      } else if (mark == '"' && peek() == '\\') {
        escape();
      } else {
        at_ += peek() == mark ? 2 : 1;
      }
    }
    scalar_ = source_.substr(start, at_++ - start);
  }

  /// yaml-cpp refuses JSON's surrogate pairs, and turns \_ and \N into invalid UTF-8.
  void escape() {
    const unsigned high = escaped_unit(rest()) - 0xD800;
    const unsigned low = high < 1024 ? escaped_unit(rest().substr(6)) - 0xDC00 : 1024;
    if (low < 1024) {
      replace(12, fmt::format("\\U{:08X}", 0x10000 + high * 1024 + low));
    } else if (peek(1) == '_' || peek(1) == 'N') {
      replace(2, peek(1) == '_' ? "\\u00A0" : "\\u0085");
    } else {
      at_ += ends_token(peek(1)) ? 1 : 2;
    }
  }

  void block_scalar() {
    do {
      at_ = line_end();
      while (peek() == ' ' || peek() == '\n') advance();
    } while (at_ < source_.size() && is_inside_value());
  }

  void plain() {
    const std::size_t first_line = line_;
    const bool must_be_key = !is_inside_value() && !levels_.back().list;
    scalar_ = plain_line();
    if (must_be_key && peek() != ':') {
      fail(line_, quote(scalar_) + " is not 'key: value'; put a colon and a space after the key");
    }
    while (peek() == '\n') {
      while (at_ < source_.size() && ends_token(peek())) advance();
      if (at_ == source_.size() || peek() == '#' || ends_plain() || !is_inside_value()) return;
      if (!in_flow()) start_line();
      plain_line();
      if (peek() == ':') {
        fail(line_, fmt::format("this key runs on from the text on line {}; {}", first_line,
                                in_flow() ? "put a comma between them"
                                          : "check the indentation, and the ': ' on that line"));
      }
      if (std::exchange(warned_of_run_on_, true)) continue;
      diagnostics_.note(text_.at(line_), "",
                        fmt::format("this line is read as part of the text on line {}; if that "
                                    "is meant, put the text in quotes",
                                    first_line));
    }
    if (peek() == '#' && is_digit(peek(1)) && is_letter(char_at(scalar_, 0))) {
      diagnostics_.note(text_.at(line_), "",
                        fmt::format("# starts a comment, so the text is only {}; put it in quotes "
                                    "to keep the rest",
                                    quote(scalar_)));
    }
  }

  bool ends_plain() const {
    if (peek() == ':') return ends_token(peek(1)) || (in_flow() && is_flow_mark(peek(1)));
    if (peek() == '#') return is_blank(char_at(source_, at_ - 1));
    return peek() == '\n' || (in_flow() && is_flow_mark(peek()));
  }

  std::string_view plain_line() {
    const std::size_t start = at_;
    do {
      if (peek() == ':' || (peek() == '-' && at_ == start)) refuse_odd_space(at_ + 1);
      ++at_;
    } while (at_ < source_.size() && !ends_plain());
    return trim(source_.substr(start, at_ - start));
  }

  void refuse_odd_space(std::size_t position) const {
    if (source_.substr(position).starts_with(no_break_space)) {
      fail(line_,
           "this line has a non-breaking space where YAML needs an ordinary one; retype "
           "its spaces");
    }
  }

  const Text& text_;
  std::string_view source_;
  Diagnostics& diagnostics_;
  std::string result_;
  std::size_t copied_ = 0;
  std::size_t at_ = 0;
  std::size_t line_ = 1;
  std::size_t line_start_ = 0;
  std::size_t token_line_ = 0;
  std::vector<Level> levels_;
  std::optional<std::size_t> entry_column_;  ///< where what may turn out to be a key began
  std::string_view scalar_;                  ///< the latest
  std::string_view key_;                     ///< whose value comes next
  std::size_t values_ = 0;
  bool started_ = false;
  bool warned_of_run_on_ = false;
};

}  // namespace

std::string screen_yaml(const Text& text, Diagnostics& diagnostics) {
  return YamlScreen(text, diagnostics).run();
}

}  // namespace hashrace::sim
