// Work without the GIL, on a thread that may still be at it when Python exits.
#pragma once

#include <Python.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <hashrace/hashrace.hpp>
#include <list>
#include <thread>

namespace hashrace::python {

/// Makes a call of Python's C API in which this thread may take the GIL. If Python is exiting, it
/// ends the thread there by unwinding it. That would abort in a destructor, and free Python's
/// objects without the GIL, so the thread sleeps until the process ends.
template <class Call>
auto unless_exiting(const Call& call) {
  try {
    return call();
  } catch (...) {
    for (;;) pause();
  }
}

/// Releases the GIL while it lives. The work must use nothing that Python owns.
class Released {
 public:
  /// `monitor` cancels the work when Python exits.
  explicit Released(const Monitor& monitor = Monitor())
      : work_(all().emplace(all().end(), monitor)), thread_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;

  ~Released() {
    work_->stage = Stage::over;
    unless_exiting([&] { PyEval_RestoreThread(thread_); });
    all().erase(work_);
  }

  /// An exit waits for the work, which may be reading static objects. A market's solver needs none
  /// and cannot be cancelled, so while this holds an exit waits only briefly.
  void may_be_abandoned(bool may) { work_->stage = may ? Stage::expendable : Stage::needed; }

  /// For Py_AtExit, when no other thread can take the GIL and static objects are not yet destroyed.
  static void stop_all() {
    using namespace std::chrono_literals;
    const auto deadline = std::chrono::steady_clock::now() + 500ms;
    std::erase_if(all(), [](const Work& work) { return work.process != getpid(); });
    for (const Work& work : all()) work.monitor.cancel();
    for (const Work& work : all()) {
      while (work.stage == Stage::needed ||
             (work.stage == Stage::expendable && std::chrono::steady_clock::now() < deadline)) {
        std::this_thread::sleep_for(1ms);
      }
    }
  }

 private:
  enum class Stage { needed, expendable, over };

  struct Work {
    explicit Work(Monitor watch) : monitor(std::move(watch)) {}

    Monitor monitor;
    pid_t process = getpid();  ///< a child of fork() has the list, but not the threads
    std::atomic<Stage> stage = Stage::needed;
  };

  /// The GIL guards it. It is never destroyed, since abandoned work may end at any time.
  static std::list<Work>& all() {
    static auto* const list = new std::list<Work>;
    return *list;
  }

  std::list<Work>::iterator work_;
  PyThreadState* thread_;
};

}  // namespace hashrace::python
