#pragma once

#include "sim/show/page.hpp"

namespace hashrace::sim {

/// What is untrue of a paragraph, given the JSON result; empty if nothing is.
std::string fault_of(const Phrase& paragraph, const Json& result);

/// Requires every paragraph of the page to be true, whichever miner a reader chooses.
void check_sentences(const Shown& shown, const Json& result);

}  // namespace hashrace::sim
