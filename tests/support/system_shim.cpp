// Loaded with LD_PRELOAD, this stands in for systems that the tests cannot otherwise have. The
// environment variable HASHRACE_SHIM chooses one: no-flock, no-mpi-threads or show-syncs.
#include <dlfcn.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

bool chosen(const char* system) {
  const char* const choice = std::getenv("HASHRACE_SHIM");
  return choice != nullptr && std::strcmp(choice, system) == 0;
}

int call_original(const char* name, auto... arguments) {
  return reinterpret_cast<int (*)(decltype(arguments)...)>(dlsym(RTLD_NEXT, name))(arguments...);
}

}  // namespace

extern "C" {

int flock(int descriptor, int operation) {
  if (!chosen("no-flock")) return call_original("flock", descriptor, operation);
  errno = ENOSYS;
  return -1;
}

int MPI_Init_thread(int* argc, char*** argv, int required, int* granted) {
  const int outcome = call_original("MPI_Init_thread", argc, argv, required, granted);
  if (chosen("no-mpi-threads")) *granted = 0;  // MPI_THREAD_SINGLE
  return outcome;
}

int fsync(int descriptor) {
  if (chosen("show-syncs")) {
    std::array<char, 32> link{};
    std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
    char* const path = realpath(link.data(), nullptr);
    std::fprintf(stderr, "shim: fsync %s\n", path != nullptr ? path : "?");
    std::free(path);
  }
  return call_original("fsync", descriptor);
}

int rename(const char* _old, const char* _new) noexcept {
  if (chosen("show-syncs")) std::fprintf(stderr, "shim: rename %s\n", _new);
  return call_original("rename", _old, _new);
}
}
