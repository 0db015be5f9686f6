// Draws whole scenarios from the declarations of the keys, so that a new key joins by itself.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "core/random.hpp"
#include "sim/scenario/resolved.hpp"

namespace hashrace::sim {

/// Its keys need not fit together. The files that it names are written to `folder`.
Json draw_scenario(core::Random& random, const std::filesystem::path& folder);

/// Writes the key that a fault misses. Otherwise removes it, or else the nearest section around it.
void mend(Json& scenario, const Diagnostic& fault);

/// Each is a section's name and a key's, such as "chain.reward".
std::set<std::string> declared_keys();
std::set<std::string> keys_in(const Json& scenario);

}  // namespace hashrace::sim
