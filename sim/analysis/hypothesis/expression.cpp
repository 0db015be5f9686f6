#include "sim/analysis/hypothesis/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim::hypothesis {
namespace {

// clang-format off
constexpr std::pair<std::string_view, double (*)(double)> functions_of_one[]{
    {"exp", [](double x) { return std::exp(x); }},
    {"log", [](double x) { return std::log(x); }},
    {"ln", [](double x) { return std::log(x); }},
    {"log2", [](double x) { return std::log2(x); }},
    {"log10", [](double x) { return std::log10(x); }},
    {"expm1", [](double x) { return std::expm1(x); }},
    {"log1p", [](double x) { return std::log1p(x); }},
    {"sqrt", [](double x) { return std::sqrt(x); }},
    {"abs", [](double x) { return std::abs(x); }},
    {"tanh", [](double x) { return std::tanh(x); }},
    {"erf", [](double x) { return std::erf(x); }}};
constexpr std::pair<std::string_view, double (*)(double, double)> functions_of_two[]{
    {"min", [](double x, double y) { return x < y || std::isnan(x) ? x : y; }},
    {"max", [](double x, double y) { return x > y || std::isnan(x) ? x : y; }},
    {"pow", [](double x, double y) { return std::pow(x, y); }}};

struct Operator {
  std::string_view sign;
  int rank;  ///< a higher one binds more tightly
  double (*apply)(double, double);
};
constexpr int comparison_rank = 3;
constexpr int power_rank = 6;
// A sign comes before any that is the start of it.
constexpr Operator operators[]{
    {"||", 1, [](double x, double y) -> double { return x != 0 || y != 0; }},
    {"&&", 2, [](double x, double y) -> double { return x != 0 && y != 0; }},
    {"==", comparison_rank, [](double x, double y) -> double { return x == y; }},
    {"!=", comparison_rank, [](double x, double y) -> double { return x != y; }},
    {"<=", comparison_rank, [](double x, double y) -> double { return x <= y; }},
    {">=", comparison_rank, [](double x, double y) -> double { return x >= y; }},
    {"<", comparison_rank, [](double x, double y) -> double { return x < y; }},
    {">", comparison_rank, [](double x, double y) -> double { return x > y; }},
    {"**", power_rank, [](double x, double y) { return std::pow(x, y); }},
    {"^", power_rank, [](double x, double y) { return std::pow(x, y); }},
    {"+", 4, [](double x, double y) { return x + y; }},
    {"-", 4, [](double x, double y) { return x - y; }},
    {"*", 5, [](double x, double y) { return x * y; }},
    {"/", 5, [](double x, double y) { return x / y; }}};
// clang-format on
constexpr std::pair<std::string_view, double> constants[]{{"e", std::numbers::e},
                                                          {"pi", std::numbers::pi}};

/// How to spell what a paper or another language writes otherwise.
using Spelling = std::pair<std::string_view, std::string_view>;
constexpr Spelling spellings[]{
    {"α", "alpha"}, {"τ", "tau"}, {"λ", "lambda"}, {"γ", "gamma"}, {"π", "pi"},  {"−", "-"},
    {"·", "*"},     {"×", "*"},   {"÷", "/"},      {"²", "^2"},    {"³", "^3"},  {"[", "("},
    {"]", ")"},     {"{", "("},   {"}", ")"},      {"%", "/100"},  {"√", "sqrt"}};

constexpr Spelling synonyms[]{{"T", "1/lambda"},       {"block_interval", "1/lambda"},
                              {"delay", "tau"},        {"hash_share", "alpha"},
                              {"hash_power", "alpha"}, {"q", "alpha"},
                              {"transactions", "t"}};

std::vector<std::string_view> names_in(const auto&... tables) {
  std::vector<std::string_view> names;
  (std::ranges::transform(tables, std::back_inserter(names), [](auto& each) { return each.first; }),
   ...);
  return names;
}

[[noreturn]] void refuse_name(std::string_view word) {
  const auto functions = names_in(functions_of_one, functions_of_two);
  const auto* meant = std::ranges::find(synonyms, word, &Spelling::first);
  const auto near =
      meant != std::end(synonyms)
          ? meant->second
          : nearest_name(word, names_in(variable_names, functions_of_one, functions_of_two),
                         word.size() > 3 ? 1 : 0);
  throw BadValue(fmt::format(
      "unknown name {}; {}an expression knows {}, and the functions {}", quote(word),
      near ? fmt::format("did you mean {}? In all, ", quote(*near)) : "",
      fmt::join(names_in(variable_names, constants), ", "), fmt::join(functions, ", ")));
}

/// Names what a paper or another language has, and an expression has not.
void check_characters(std::string_view text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = text.substr(i);
    const char c = text[i];
    const bool compares =
        char_at(text, i + 1) == '=' ||
        (i > 0 && std::string_view("<>=!").find(text[i - 1]) != std::string::npos);
    if (c == '=' && !compares)
      throw BadValue(
          "'=' has no place in an expression; write only its right side, or == to compare");
    if (!is_letter(c) && !is_digit(c) &&
        std::string_view("_.,+-*/^()<>=!?:&| \t\n").find(c) == std::string::npos) {
      const auto* known =
          std::ranges::find_if(spellings, [&](auto& each) { return rest.starts_with(each.first); });
      throw BadValue(fmt::format(
          "{} has no meaning in an expression; {}",
          quote(rest.substr(0, first_code_point(rest).bytes)),
          known != std::end(spellings) ? fmt::format("write {}", known->second) : "remove it"));
    }
  }
}

/// Debian's muparser would do, but it loads OpenMP, which can pin every thread to one core.
class ExpressionParser {
 public:
  using Term = Expression::Term;

  explicit ExpressionParser(std::string_view text) : text_(text), rest_(trim(text)) {}

  Term whole() {
    Term term = choice();
    if (rest_.starts_with(','))
      throw BadValue("a comma makes several expressions of this; write one, with decimal points");
    if (!rest_.empty()) refuse(lacks_product() ? "a *" : "an operator");
    return term;
  }

 private:
  [[noreturn]] void refuse(std::string_view wanted) const {
    throw BadValue(
        fmt::format("{} is no expression ({} is missing {}); write one such as alpha * exp(-lambda "
                    "* tau), with every *",
                    quote(text_), wanted, rest_.empty() ? "at its end" : "before " + quote(rest_)));
  }

  /// After a term, as in 2alpha or tau(1 - alpha).
  bool lacks_product() const { return is_letter(char_at(rest_, 0)) || rest_.starts_with('('); }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_ = trim(rest_.substr(length));
    return taken;
  }
  bool accept(std::string_view sign) {
    return rest_.starts_with(sign) && !take(sign.size()).empty();
  }
  void expect(std::string_view sign, std::string_view wanted) {
    if (!accept(sign)) refuse(wanted);
  }

  static Term combined(double (*apply)(double, double), Term left, Term right) {
    return [apply, left = std::move(left), right = std::move(right)](const Variables& at) {
      return apply(left(at), right(at));
    };
  }

  Term choice() {
    Term test = operation(1);
    if (!accept("?")) return test;
    Term yes = choice();
    expect(":", "the ':' of a '?'");
    return [test = std::move(test), yes = std::move(yes), no = choice()](const Variables& at) {
      return test(at) != 0 ? yes(at) : no(at);
    };
  }

  /// Takes operators of at least this rank.
  Term operation(int rank) {
    Term left = operand();
    for (bool compared = false;;) {
      const auto* next =
          std::ranges::find_if(operators, [&](auto& each) { return rest_.starts_with(each.sign); });
      if (next == std::end(operators) || next->rank < rank) return left;
      if (next->rank == comparison_rank && std::exchange(compared, true))
        throw BadValue("comparisons cannot be chained; write a < x && x < b in place of a < x < b");
      take(next->sign.size());
      left =
          combined(next->apply, std::move(left), operation(std::min(next->rank + 1, power_rank)));
    }
  }

  Term operand() {
    if (accept("+")) return operation(power_rank);
    if (accept("-"))
      return [term = operation(power_rank)](const Variables& at) { return -term(at); };
    if (accept("(")) return last_argument();
    if (is_letter(char_at(rest_, 0))) return named();
    double value = 0;
    const auto [end, failure] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (failure != std::errc()) refuse("a name or a number within range");
    take(end - rest_.data());
    return [value](const Variables&) { return value; };
  }

  Term last_argument() {
    Term term = choice();
    expect(")", lacks_product() ? "a *" : "a closing parenthesis");
    return term;
  }

  Term named() {
    const auto ends_name = [](char c) { return !is_letter(c) && !is_digit(c) && c != '_'; };
    const std::string_view word = take(std::ranges::find_if(rest_, ends_name) - rest_.begin());
    const auto open = [&] {
      if (!accept("("))
        throw BadValue(fmt::format("{} is a function; write {}(...)", quote(word), word));
    };
    for (const auto& each : variable_names) {
      if (each.first == word)
        return [member = each.second](const Variables& at) { return at.*member; };
    }
    for (const auto& each : constants) {
      if (each.first == word) return [value = each.second](const Variables&) { return value; };
    }
    for (const auto& each : functions_of_one) {
      if (each.first != word) continue;
      open();
      return [call = each.second, term = last_argument()](const Variables& at) {
        return call(term(at));
      };
    }
    for (const auto& each : functions_of_two) {
      if (each.first != word) continue;
      open();
      Term first = choice();
      expect(",", "a second argument");
      return combined(each.second, std::move(first), last_argument());
    }
    refuse_name(word);
  }

  std::string_view text_;
  std::string_view rest_;
};

}  // namespace

Expression::Expression(std::string_view text) {
  // This also bounds the depth of the parser.
  if (text.size() > limits::expression_bytes)
    throw BadValue(too_many(limits::expression_bytes, "characters in an expression"));
  check_characters(text);
  term_ = ExpressionParser(text).whole();
}

}  // namespace hashrace::sim::hypothesis
