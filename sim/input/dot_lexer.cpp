#include "sim/input/dot_lexer.hpp"

#include "sim/input/characters.hpp"

namespace hashrace::sim {
namespace {

bool is_dot_word(char c) {
  return is_letter(c) || is_digit(c) || c == '_' || c == '.' || !is_ascii(c);
}

/// The length of the white space and comments that start `text`. An unclosed comment is left.
std::size_t dot_space(std::string_view text) {
  std::string_view rest = text;
  for (;;) {
    std::size_t length = 0;
    if (rest.starts_with('#') || rest.starts_with("//")) {
      length = std::min(rest.find('\n'), rest.size());
    } else if (rest.starts_with("/*")) {
      const std::size_t end = rest.find("*/", 2);
      length = end == std::string_view::npos ? 0 : end + 2;
    } else if (rest.starts_with(no_break_space)) {
      length = no_break_space.size();
    } else if (rest.starts_with('\n') || is_blank(char_at(rest, 0))) {
      length = 1;
    }
    if (length == 0) return text.size() - rest.size();
    rest.remove_prefix(length);
  }
}

}  // namespace

bool looks_like_dot(std::string_view text) {
  text.remove_prefix(dot_space(text));
  std::size_t length = 0;
  while (is_dot_word(char_at(text, length))) ++length;
  return is_one_of(lower(text.substr(0, length)), {"strict", "graph", "digraph"}) &&
         text.find_first_of("{[") != std::string_view::npos;
}

void DotLexer::fail(const std::string& message) const {
  diagnostics_.fail(text_.at(line_), "", message);
}

std::string_view DotLexer::take(std::size_t length) {
  const std::string_view taken = rest_.substr(0, length);
  line_ += std::count(taken.begin(), taken.end(), '\n');
  rest_.remove_prefix(taken.size());
  return taken;
}

void DotLexer::skip_space() {
  take(dot_space(rest_));
  if (rest_.starts_with("/*")) fail("this comment is never closed; add */");
}

DotToken DotLexer::next() {
  skip_space();
  DotToken token{.kind = DotToken::Kind::id, .line = line_};
  const char c = char_at(rest_, 0);
  const char after = char_at(rest_, 1);
  if (rest_.empty()) {
    token.kind = DotToken::Kind::end;
  } else if (c == '"') {
    token.text = quoted();
    for (skip_space(); rest_.starts_with('+'); skip_space()) {
      take(1);
      skip_space();
      if (!rest_.starts_with('"')) fail("+ joins quoted text; put what follows it in quotes");
      token.text += quoted();
    }
  } else if (c == '<') {
    token.text = html();
  } else if (is_dot_word(c) || (c == '-' && (is_digit(after) || after == '.'))) {
    token.text = word();
    if (std::string name = lower(token.text);
        is_one_of(name, {"strict", "graph", "digraph", "subgraph", "node", "edge"})) {
      token = {DotToken::Kind::keyword, std::move(name), line_};
    }
  } else {
    token.kind = DotToken::Kind::symbol;
    token.text = take(c == '-' && (after == '-' || after == '>') ? 2 : 1);
  }
  return token;
}

std::string DotLexer::quoted() {
  std::string text;
  for (std::size_t i = 1; i < rest_.size(); ++i) {
    const char after = char_at(rest_, i + 1);
    if (rest_[i] == '"') {
      take(i + 1);
      return text;
    }
    if (rest_[i] == '\\' && (after == '"' || after == '\n' || after == '\\')) {
      if (after != '\n') text += after;
      ++i;
    } else {
      text += rest_[i];
    }
  }
  fail("a quote on this line, or one above it, is never closed; add the closing \"");
}

std::string DotLexer::html() {
  std::size_t depth = 0;
  for (std::size_t i = 0; i < rest_.size(); ++i) {
    if (rest_[i] == '<') ++depth;
    if (rest_[i] == '>' && --depth == 0) return std::string(take(i + 1).substr(1, i - 1));
  }
  fail("this < is never closed; add >, or write a link as -- or ->");
}

/// Wider than Graphviz's own rule, so that 20ms, 1e-3 and 10Mbit/s need no quotes.
std::string_view DotLexer::word() {
  const bool numeric = !is_letter(rest_[0]) && rest_[0] != '_' && is_ascii(rest_[0]);
  std::size_t end = 1;
  for (; end < rest_.size() && !rest_.substr(end).starts_with(no_break_space); ++end) {
    const char c = rest_[end];
    const char after = char_at(rest_, end + 1);
    const bool exponent = (c == '-' || c == '+') && is_digit(after) &&
                          (rest_[end - 1] == 'e' || rest_[end - 1] == 'E');
    if (is_dot_word(c) || (numeric && (exponent || (c == '/' && is_letter(after))))) continue;
    if (c == '-' && after != '-' && after != '>') {
      fail("a single - is neither a link nor part of a name; write --, or put the name in quotes");
    }
    break;
  }
  return take(end);
}

}  // namespace hashrace::sim
