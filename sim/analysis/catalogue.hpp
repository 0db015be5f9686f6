// The analyses, and what each layer needs of them all.
#pragma once

#include "sim/analysis/analysis.hpp"
#include "sim/show/shown.hpp"

namespace hashrace::sim {

struct Catalogue {
  explicit Catalogue(std::span<const Analysis* const> all);

  /// False if the scenario is sure to get no verdict of that kind.
  bool is_asked(const VerdictKind& kind, const Scenario& scenario) const;

  std::span<const Analysis* const> analyses;  ///< in the order of their keys, fields and columns
  Repertoire repertoire;
  Vocabulary vocabulary;
  std::vector<Planner> planners;
  std::vector<const VerdictKind*> verdicts{&formula_verdict, &theory_verdict};
};

/// Of the analyses in list.cpp.
const Catalogue& catalogue();

/// Throws InputError with all the faults found.
inline Study load_study(const Source& source, std::span<const Override> overrides = {}) {
  return read_study(catalogue().vocabulary, source, overrides);
}

/// The result must outlive it.
inline Shown shown_of(const Study& study, const StudyResult& result) {
  return {study, result, catalogue().repertoire};
}

}  // namespace hashrace::sim
