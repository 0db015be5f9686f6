#include "sim/run/allowance.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#ifdef __linux__
#include <sys/sysinfo.h>
#endif

namespace hashrace::sim {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The least number in the files of this name, from the top of a hierarchy down to a group.
double tightest(std::filesystem::path folder, const std::filesystem::path& group,
                const char* name) {
  double least = no_limit;
  const auto look = [&] {
    double bytes = 0;
    if (std::ifstream(folder / name) >> bytes) least = std::min(least, bytes);  // or it says "max"
  };
  look();
  for (const std::filesystem::path& step : group.relative_path()) {
    if (step == "..") return no_limit;  // the group is outside the hierarchy that can be seen
    folder /= step;
    look();
  }
  return least;
}

double resource_limit(int resource) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return no_limit;
  return static_cast<double>(limit.rlim_cur);
}

}  // namespace

double control_group_limit(const std::filesystem::path& root, double swap) {
  const std::filesystem::path top = root / "sys/fs/cgroup";
  double least = no_limit;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // NUMBER:CONTROLLERS:GROUP
    const std::string rest = line.substr(line.find(':') + 1);
    const std::string group = rest.substr(rest.find(':') + 1);
    if (rest.starts_with(':')) {
      least = std::min(least, tightest(top, group, "memory.max") +
                                  std::min(swap, tightest(top, group, "memory.swap.max")));
    } else if (rest.starts_with("memory:")) {
      least = std::min({least, tightest(top / "memory", group, "memory.limit_in_bytes") + swap,
                        tightest(top / "memory", group, "memory.memsw.limit_in_bytes")});
    }
  }
  return least;
}

Allowance memory_allowance() {
  Allowance least{no_limit, "the system"};
  const auto consider = [&](double bytes, std::string_view source) {
    if (bytes < least.bytes) least = {bytes, source};
  };
  consider(resource_limit(RLIMIT_AS), "the limit on address space (ulimit -v)");
#ifdef __linux__
  // Linux takes a data limit of 0 for none.
  if (const double data = resource_limit(RLIMIT_DATA); data > 0) {
    consider(data, "the limit on data (ulimit -d)");
  }
  struct sysinfo machine{};
  if (sysinfo(&machine) == 0) {
    const double swap = static_cast<double>(machine.totalswap) * machine.mem_unit;
    consider(static_cast<double>(machine.totalram) * machine.mem_unit + swap, "this machine");
    consider(control_group_limit("/", swap), "the container or job (its cgroup)");
  }
#endif
  return least;
}

}  // namespace hashrace::sim
