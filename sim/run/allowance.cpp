#include "sim/run/allowance.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

#ifdef __linux__
#include <sys/sysinfo.h>
#endif

namespace hashrace::sim {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The least that `limit_in` gives for the folders from the top of a hierarchy down to a group.
double least_down_to(std::filesystem::path folder, const std::filesystem::path& group,
                     const auto& limit_in) {
  double least = limit_in(folder);
  for (const std::filesystem::path& step : group.relative_path()) {
    if (step == "..") return no_limit;  // the group is outside the hierarchy that can be seen
    folder /= step;
    least = std::min(least, limit_in(folder));
  }
  return least;
}

/// The least number in the files of this name.
double tightest(const std::filesystem::path& top, const std::filesystem::path& group,
                const char* name) {
  return least_down_to(top, group, [&](const std::filesystem::path& folder) {
    double bytes = 0;
    return std::ifstream(folder / name) >> bytes ? bytes : no_limit;  // or it says "max"
  });
}

/// In cores. Where there is no quota, version 2 says "max" and version 1 says -1.
double quota_in(const std::filesystem::path& folder) {
  double quota = 0;
  double period = 0;
  const bool read = std::ifstream(folder / "cpu.max") >> quota >> period ||
                    (std::ifstream(folder / "cpu.cfs_quota_us") >> quota &&
                     std::ifstream(folder / "cpu.cfs_period_us") >> period);
  return read && quota > 0 && period > 0 ? quota / period : no_limit;
}

struct ControlGroup {
  std::string controllers;  ///< with commas between them; empty in version 2
  std::string path;

  bool has(const std::string& name) const {
    return ("," + controllers + ",").find("," + name + ",") != std::string::npos;
  }
};

std::vector<ControlGroup> own_groups(const std::filesystem::path& root) {
  std::vector<ControlGroup> groups;
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {  // NUMBER:CONTROLLERS:GROUP
    const std::string rest = line.substr(line.find(':') + 1);
    groups.push_back({rest.substr(0, rest.find(':')), rest.substr(rest.find(':') + 1)});
  }
  return groups;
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
  for (const ControlGroup& own : own_groups(root)) {
    const std::string& group = own.path;
    if (own.controllers.empty()) {
      least = std::min(least, tightest(top, group, "memory.max") +
                                  std::min(swap, tightest(top, group, "memory.swap.max")));
    } else if (own.has("memory")) {
      least = std::min({least, tightest(top / "memory", group, "memory.limit_in_bytes") + swap,
                        tightest(top / "memory", group, "memory.memsw.limit_in_bytes")});
    }
  }
  return least;
}

unsigned cores_within_quota(const std::filesystem::path& root, unsigned cores) {
  const std::filesystem::path top = root / "sys/fs/cgroup";
  double least = cores;
  for (const ControlGroup& own : own_groups(root)) {
    if (!own.controllers.empty() && !own.has("cpu")) continue;
    least = std::min(least, least_down_to(top / own.controllers, own.path, quota_in));
    if (own.has("cpu")) least = std::min(least, least_down_to(top / "cpu", own.path, quota_in));
  }
  return static_cast<unsigned>(std::ceil(least));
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
