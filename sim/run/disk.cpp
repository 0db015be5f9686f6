#include "sim/run/disk.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace hashrace::sim {

void sync_folder_of(const std::filesystem::path& path) {
  const int folder =
      open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace hashrace::sim
