// The topics of the race itself.
#pragma once

#include "sim/show/topic.hpp"

namespace hashrace::sim {

/// The market, withholding, revenue, the miners, the chain and the network.
std::vector<Topic> race_topics(const Shown& shown);

/// After `first`, the other measures that the topic shows.
std::vector<const Measure*> measures_of(std::string_view topic,
                                        std::vector<const Measure*> first = {});

Topic market_topic(const Shown& shown);
/// Two of its sentences, each of which may be empty.
Phrase describe_welfare(const Case& point);
Phrase describe_planning(const Shown& shown);
Topic withholding_topic(const Shown& shown);
/// Where miners have costs.
Topic profit_topic(const Shown& shown);

/// One line unless it fails or `leads`.
Topic verdict_topic(const Shown& shown, bool leads, const VerdictKind* tested);
/// Whether the test of the formula is what the scenario is about.
bool is_about_validation(const Shown& shown);

// Drawings of one point.
Drawing ascent_drawing(bool of_price);
Drawing propagation_drawing();
Drawing convergence_drawing(bool of_wins);
Drawing fork_picture();
Drawing policy_picture();

}  // namespace hashrace::sim
