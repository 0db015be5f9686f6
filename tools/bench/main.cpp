#include <fmt/format.h>

#include <algorithm>

#include "tools/bench/measure.hpp"

int main(int argc, char** argv) try {
  using namespace hashrace::bench;
  const std::filesystem::path folder = std::filesystem::canonical("/proc/self/exe").parent_path();
  // Memory is first, because a child's peak counts what this process held when starting it.
  const std::vector<std::pair<std::string_view, std::function<void()>>> parts{
      {"memory", [&] { bench_memory(folder); }},
      {"engine", bench_engine},
      {"questions", bench_questions},
      {"hashing", bench_hashing},
      {"network", bench_network},
      {"chains", bench_chains},
      {"protocols", bench_protocols},
      {"cliffs", bench_cliffs},
      {"search", bench_search},
      {"game", bench_game},
      {"find", bench_find},
      {"set-up", bench_set_up},
      {"solver", bench_solver},
      {"theory", bench_theory},
      {"parallel", [&] { bench_parallel(folder); }}};
  const std::vector<std::string_view> chosen(argv + 1, argv + argc);
  for (const std::string_view name : chosen) {
    if (std::ranges::any_of(parts, [&](const auto& part) { return part.first == name; })) continue;
    std::fputs("usage: hashrace-bench", stderr);
    for (const auto& part : parts) fmt::print(stderr, " [{}]", part.first);
    std::fputs("\n", stderr);
    return 2;
  }
  fmt::print("{:<46}{:>9}{:>9} {:<11}{:>9}  target\n", "", "ours", "baseline", "", "ratio");
  for (const auto& [name, measure] : parts) {
    if (chosen.empty() || std::ranges::count(chosen, name) > 0) measure();
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 3;
}
