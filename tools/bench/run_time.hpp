// The processor time of a whole run on one thread, judged from short samples of it.
#pragma once

#include <functional>
#include <string>

namespace hashrace::bench {

double cpu_seconds_of(const std::function<void()>& task);

/// In seconds.
struct RunTime {
  double set_up = 0;     ///< all that `solve` does, which is timed in full
  double races = 0;      ///< with the making of their graphs
  double questions = 0;  ///< the races and attempts that analyses add

  double total() const { return set_up + races + questions; }
};

/// The samples are longer where the result is near `limit` seconds. The scenario has no game and no
/// precision. Throws InputError if it is refused.
RunTime estimate_run_time(const std::string& yaml, double limit);

}  // namespace hashrace::bench
