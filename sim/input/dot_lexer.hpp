// The tokens of Graphviz's DOT language.
#pragma once

#include <string>
#include <string_view>

#include "sim/input/text.hpp"

namespace hashrace::sim {

struct DotToken {
  enum class Kind { end, id, keyword, symbol };
  Kind kind = Kind::end;
  std::string text;  ///< an id without its quotes; a keyword in lower case
  std::size_t line = 1;

  bool is(std::string_view word) const { return kind != Kind::id && text == word; }
};

class DotLexer {
 public:
  DotLexer(const Text& text, Diagnostics& diagnostics)
      : text_(text), diagnostics_(diagnostics), rest_(text.content) {}

  DotToken next();

 private:
  [[noreturn]] void fail(const std::string& message) const;
  std::string_view take(std::size_t length);
  void skip_space();
  std::string quoted();
  std::string html();
  std::string_view word();

  const Text& text_;
  Diagnostics& diagnostics_;
  std::string_view rest_;
  std::size_t line_ = 1;
};

/// Whether the text starts as a DOT graph does.
bool looks_like_dot(std::string_view text);

}  // namespace hashrace::sim
