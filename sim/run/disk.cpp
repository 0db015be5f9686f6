#include "sim/run/disk.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

namespace hashrace::sim {

Lock try_lock(int descriptor) {
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return Lock::ours;
  // File systems without locks differ in what they answer: ENOSYS, ENOLCK, EOPNOTSUPP and more.
  return errno == EWOULDBLOCK ? Lock::anothers : Lock::unsupported;
}

void sync_folder_of(const std::filesystem::path& path) {
  const int folder =
      open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace hashrace::sim
