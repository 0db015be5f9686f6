#include "sim/run/allowance.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/scratch.hpp"

namespace hashrace::sim {

TEST_CASE("the tightest CPU quota on the way down limits the cores, rounded up") {
  const Scratch root;
  const auto cores_with = [&](const std::string& name, std::string_view text) {
    std::filesystem::create_directories((root.folder() / name).parent_path());
    root.write(name, text);
    return cores_within_quota(root.folder(), 64);
  };
  SECTION("version 2") {
    CHECK(cores_with("proc/self/cgroup", "0::/job/step\n") == 64);
    CHECK(cores_with("sys/fs/cgroup/job/step/cpu.max", "max 100000\n") == 64);
    CHECK(cores_with("sys/fs/cgroup/other/cpu.max", "100000 100000\n") == 64);
    CHECK(cores_with("sys/fs/cgroup/cpu.max", "9900000 100000\n") == 64);
    CHECK(cores_with("sys/fs/cgroup/job/cpu.max", "125000 50000\n") == 3);
    CHECK(cores_with("sys/fs/cgroup/job/step/cpu.max", "1000 100000\n") == 1);
  }
  SECTION("version 1, in a container that sees its own group as the top") {
    const std::string top = GENERATE("sys/fs/cgroup/cpu/", "sys/fs/cgroup/cpu,cpuacct/");
    cores_with("proc/self/cgroup", "6:cpuset:/x\n5:cpu,cpuacct:/box/7\n0::/\n");
    cores_with(top + "cpu.cfs_period_us", "100000\n");
    CHECK(cores_with(top + "cpu.cfs_quota_us", "-1\n") == 64);
    CHECK(cores_with(top + "cpu.cfs_quota_us", "400000\n") == 4);
  }
}

}  // namespace hashrace::sim
