#include "tools/cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <thread>
#include <utility>

#include "sim/input/diagnostics.hpp"

namespace hashrace::tools {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

struct Console {
  std::recursive_mutex mutex;
  std::string advice;
  bool bar_drawn = false;

  void write(std::string_view text) {
    const std::lock_guard lock(mutex);
    if (std::exchange(bar_drawn, false))
      std::fwrite(erase_line.data(), 1, erase_line.size(), stderr);
    std::fwrite(text.data(), 1, text.size(), stderr);
  }
};

/// Never destroyed, since the thread that waits for signals outlives main().
Console& console() {
  static auto* const instance = new Console;
  return *instance;
}

}  // namespace

void tell(std::string_view label, std::string_view message) {
  for (std::size_t start = 0, end = 0; start < message.size(); start = end + 1) {
    end = std::min(message.find('\n', start), message.size());
    console().write(
        fmt::format("{}: {}\n", label, sim::printable(message.substr(start, end - start))));
  }
}

void show_status(std::string_view line) {
  const std::lock_guard lock(console().mutex);
  console().write(line);
  console().bar_drawn = !line.empty();
}

void tell_of_interrupt() {
  console().mutex.lock();
  tell("interrupted", parting_advice().empty() ? "to go on, repeat the command" : parting_advice());
}

void set_parting_advice(std::string advice) {
  const std::lock_guard lock(console().mutex);
  console().advice = std::move(advice);
}

std::string parting_advice() {
  const std::lock_guard lock(console().mutex);
  return console().advice;
}

}  // namespace hashrace::tools
