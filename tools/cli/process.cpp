#include "tools/cli/process.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <thread>

#include "tools/cli/console.hpp"
#include "tools/output/file.hpp"

namespace hashrace::tools {
namespace {

std::atomic<bool> is_speaker = true;

void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) >= 0) continue;
    // This takes the lowest free number, and is open in the direction that the stream never goes.
    if (open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0) {
      tell("error", "a standard stream is closed, and /dev/null cannot be opened in its place");
      _exit(static_cast<int>(Status::failure));
    }
  }
}

sigset_t heeded_interrupts() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited{};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&signals, number);
  }
  return signals;
}

[[noreturn]] void end_on(sigset_t signals) {
  int received = 0;
  sigwait(&signals, &received);
  abandon_output_files();
  if (is_speaker) {
    tell_of_interrupt();
  } else {
    std::this_thread::sleep_for(std::chrono::seconds(1));
  }
  _exit(static_cast<int>(Status::failure));
}

}  // namespace

void set_up_process() {
  occupy_closed_streams();
  // Output that fits in a pipe then leaves in one write, before `head` can close the other end.
  static std::array<char, 1 << 16> buffer;
  std::setvbuf(stdout, buffer.data(), _IOFBF, buffer.size());

  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const sigset_t signals = heeded_interrupts();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread(end_on, signals).detach();
}

void set_speaker(bool speaks) { is_speaker = speaks; }

void wait_until_messages_are_read() {
  struct stat status{};
  if (fstat(STDERR_FILENO, &status) != 0 || !S_ISFIFO(status.st_mode)) return;
  for (int waits = 0; waits < 1000; ++waits) {
    int unread = 0;
    if (ioctl(STDERR_FILENO, FIONREAD, &unread) != 0 || unread == 0) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace hashrace::tools
