// Runs a reader on text, and gives all that came of it as one string.
#pragma once

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <functional>
#include <sstream>
#include <string>

#include "sim/input/text.hpp"
#include "sim/input/tree.hpp"
#include "tests/support/catch.hpp"

using namespace hashrace::sim;

/// The tree in flow style, with ~ for null.
inline std::string show(const Node& node) {
  if (node.kind == Node::Kind::null) return "~";
  if (node.kind == Node::Kind::scalar) return node.text;
  std::string inside;
  for (const NodePtr& item : node.items) inside.append(", ").append(show(*item));
  for (const Entry& entry : node.entries) {
    inside.append(", ").append(entry.key).append(": ").append(show(*entry.value));
  }
  inside.erase(0, 2);
  return node.kind == Node::Kind::list ? '[' + inside + ']' : '{' + inside + '}';
}

/// The result and then the warnings, one a line; or "error: " and the errors.
inline std::string outcome(const std::string& name, const std::string& bytes,
                           const std::function<std::string(const Text&, Diagnostics&)>& read) {
  try {
    Diagnostics diagnostics;
    std::string result = read(decode_text(bytes, name, diagnostics), diagnostics);
    diagnostics.throw_if_errors();
    for (const std::string& warning : diagnostics.warnings()) result += "\nwarning: " + warning;
    return result;
  } catch (const InputError& error) {
    return std::string("error: ") + error.what();
  }
}

inline std::string repeat(std::string_view part, std::size_t times) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i) text += part;
  return text;
}

/// Checks a property on the same cases in every run.
template <class Property>
void check_property(const Property& property) {
  rc::detail::TestParams parameters;
  parameters.seed = 1;
  parameters.maxSuccess = 300;
  rc::detail::TestListenerAdapter quiet;
  const auto result =
      rc::detail::checkProperty(rc::detail::toProperty(property), {}, parameters, quiet, {});
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  INFO(report.str());
  CHECK(result.template is<rc::detail::SuccessResult>());
}
