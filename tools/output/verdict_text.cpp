// The head of the terminal table: the verdict of the theory that fits, and then the others.
#include <fmt/format.h>

#include <algorithm>

#include "tools/output/grid.hpp"
#include "tools/output/number_format.hpp"
#include "tools/output/table_parts.hpp"

namespace hashrace::tools {

std::string verdict_paragraph(const sim::Validation& validation, std::string_view subject) {
  const std::string p =
      validation.p_value < 1e-6 ? "< 0.000001" : fmt::format("= {:.2g}", validation.p_value);
  return "\n" +
         wrapped(fmt::format("Verdict: {} (p {}), on {}", sim::name_of(validation.verdict), p,
                             subject)) +
         wrapped(validation.summary);
}

std::string formula_error_text(const sim::StudyResult& result) {
  std::vector<core::Estimate> errors;
  bool approximate = false;
  for (const sim::PointResult& point : result.points) {
    if (point.theory.is_formula || !point.run || !point.of("stale_rate").formula) continue;
    approximate = true;
    const sim::Value stale = point.of("stale_rate");
    const sim::Measured error = core::error_of(*stale.formula, stale.simulated);
    if (error && *stale.formula > 0) errors.push_back(*error);
  }
  if (!approximate) return "";
  const std::string text = "The paper's formula is not meant for longest_chain";
  if (errors.empty()) return text + ", and is shown for comparison.";
  const auto [least, most] = std::ranges::minmax(errors, {}, &core::Estimate::mean);
  const auto shown = [](const core::Estimate& error) {
    const Reading reading(error, 100);
    return fmt::format("{}{}% {}", error.mean > 0 ? "+" : "", reading.mean(), reading.interval());
  };
  return fmt::format("{}. Its error in the overall stale rate {}.", text,
                     errors.size() == 1
                         ? "is " + shown(most)
                         : fmt::format("runs from {} to {}", shown(least), shown(most)));
}

std::string verdict_text(const sim::StudyResult& result) {
  std::string text;
  if (const auto& theory = result.theory) {
    text += verdict_paragraph(*theory, theory->theory.title);
  } else if (!result.points.front().theory) {
    text += "\n" + wrapped(result.points.front().theory.why_none);
  }
  if (const std::string error = formula_error_text(result); !error.empty())
    text += "\n" + wrapped(error);
  if (const auto& equilibrium = result.equilibrium) {
    text += fmt::format("\nEquilibrium: {}\n", sim::equilibrium_name(equilibrium->verdict)) +
            wrapped(equilibrium->summary);
  }
  if (const auto& attack = result.attack) {
    text += verdict_paragraph(*attack, "the theory of double spends");
  }
  return text;
}

}  // namespace hashrace::tools
