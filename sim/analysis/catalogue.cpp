#include "sim/analysis/catalogue.hpp"

namespace hashrace::sim {
namespace {

Repertoire repertoire_of(std::span<const Analysis* const> analyses) {
  Repertoire all;
  for (const Measure& measure : race_measures()) all.measures.push_back(&measure);
  for (const Analysis* analysis : analyses) {
    for (const Measure& measure : analysis->measures) all.measures.push_back(&measure);
    all.topics.push_back(analysis->topic_source());
  }
  return all;
}

Vocabulary vocabulary_of(std::span<const Analysis* const> analyses, const Repertoire& repertoire) {
  std::vector<KeyRow<Scenario>> sections;
  std::vector<Feature> features;
  for (const Analysis* analysis : analyses) {
    if (analysis->key == nullptr) continue;
    Feature& feature =
        features.emplace_back(analysis->feature != nullptr ? analysis->feature() : Feature{});
    feature.name = feature.title = feature.key = sections.emplace_back(analysis->key()).key.name;
  }
  return {sections, std::move(features), repertoire.names()};
}

}  // namespace

Catalogue::Catalogue(std::span<const Analysis* const> all)
    : analyses(all), repertoire(repertoire_of(all)), vocabulary(vocabulary_of(all, repertoire)) {
  for (const Analysis* analysis : all) {
    planners.push_back({analysis->admit, analysis->prepare});
    if (analysis->verdict != nullptr && std::ranges::count(verdicts, analysis->verdict) == 0)
      verdicts.push_back(analysis->verdict);
  }
}

bool Catalogue::is_asked(const VerdictKind& kind, const Scenario& scenario) const {
  return kind.needs.empty() || std::ranges::any_of(analyses, [&](const Analysis* analysis) {
           return analysis->verdict == &kind && analysis->judges(scenario);
         });
}

}  // namespace hashrace::sim
