#include "sim/analysis/hypothesis/expression.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <array>
#include <cmath>
#include <numbers>

#include "sim/input/characters.hpp"
#include "sim/input/diagnostics.hpp"
#include "sim/input/limits.hpp"
#include "sim/input/quantity.hpp"

namespace hashrace::sim::hypothesis {
namespace {

constexpr std::pair<std::string_view, double Variables::*> variable_names[]{
    {"alpha", &Variables::alpha},
    {"tau", &Variables::tau},
    {"t", &Variables::t},
    {"lambda", &Variables::lambda},
    {"n", &Variables::n},
    {"sum_alpha2", &Variables::sum_alpha2},
    {"mean_tau", &Variables::mean_tau},
    {"gamma", &Variables::gamma}};

// muparser's own functions differ between its versions, and one of them is random.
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

double* refuse_name(const char* name, void* /*context*/) {
  const auto functions = names_in(functions_of_one, functions_of_two);
  if (std::ranges::count(functions, name) > 0)
    throw BadValue(
        fmt::format("{} is a function; write {}(...), with no space", quote(name), name));
  const std::string_view word = name;
  const auto* meant = std::ranges::find(synonyms, word, &Spelling::first);
  const auto near =
      meant != std::end(synonyms)
          ? meant->second
          : nearest_name(word, names_in(variable_names, functions_of_one, functions_of_two),
                         word.size() > 3 ? 1 : 0);
  throw BadValue(fmt::format(
      "unknown name {}; {}an expression knows {}, and the functions {}", quote(name),
      near ? fmt::format("did you mean {}? In all, ", quote(*near)) : "",
      fmt::join(names_in(variable_names, constants), ", "), fmt::join(functions, ", ")));
}

/// muparser would also take assignments and text. Python's ** is ^.
std::string screened(std::string_view text) {
  if (text.size() > limits::expression_bytes)
    throw BadValue(too_many(limits::expression_bytes, "characters in an expression"));
  std::string plain;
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
    plain += rest.starts_with("**") ? '^' : c;
    i += rest.starts_with("**") ? 1 : 0;
  }
  return plain;
}

}  // namespace

Expression::Expression(std::string_view text) try : parser_(std::make_unique<mu::Parser>()) {
  mu::Parser& parser = *parser_;
  parser.EnableOptimizer(false);  // it rounds otherwise, and not alike in all versions
  parser.ClearFun();
  parser.ClearConst();
  for (const auto& [name, member] : variable_names)
    parser.DefineVar(std::string(name), &(variables_.*member));
  for (const auto& [name, value] : constants) parser.DefineConst(std::string(name), value);
  for (const auto& [name, call] : functions_of_one) parser.DefineFun(std::string(name), call);
  for (const auto& [name, call] : functions_of_two) parser.DefineFun(std::string(name), call);
  parser.SetVarFactory(refuse_name);
  parser.SetExpr(screened(text));
  parser.Eval();
  if (parser.GetNumResults() != 1)
    throw BadValue("a comma makes several expressions of this; write one, with decimal points");
} catch (const mu::ParserError& error) {
  std::string cause = lower(error.GetMsg().substr(0, 1)) + error.GetMsg().substr(1);
  if (cause.ends_with('.')) cause.pop_back();
  throw BadValue(fmt::format(
      "{} is no expression ({}); write one such as alpha * exp(-lambda * tau), with every *",
      quote(text), cause));
}

Expression::~Expression() = default;

double Expression::at(const Variables& variables) {
  variables_ = variables;
  return parser_->Eval();
}

}  // namespace hashrace::sim::hypothesis
