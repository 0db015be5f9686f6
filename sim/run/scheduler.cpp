#include "sim/run/scheduler.hpp"

#include <fmt/format.h>

#include <system_error>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace hashrace::sim {

std::optional<Job> Scheduler::take() {
  std::unique_lock lock(mutex_);
  std::optional<Job> job;
  changed_.wait(lock, [&] { return over_locked() || (job = workload_.next()).has_value(); });
  return job;
}

std::optional<Job> Scheduler::try_take() {
  const std::lock_guard lock(mutex_);
  return over_locked() ? std::nullopt : workload_.next();
}

void Scheduler::give(const Job& job, Product product) {
  const std::lock_guard lock(mutex_);
  if (!failure_) workload_.finish(job, std::move(product));
  changed_.notify_all();
}

bool Scheduler::over() {
  const std::lock_guard lock(mutex_);
  return over_locked();
}

void Scheduler::guard(const std::function<void()>& work) {
  try {
    work();
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    progress_.cancelled = true;
    changed_.notify_all();
  }
}

void Scheduler::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

unsigned available_cores() {
  unsigned cores = std::max(1U, std::thread::hardware_concurrency());
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  return cores;
}

void complete(Workload& workload, Plans& plans, const Crew& crew, PlayOptions options) {
  Progress unobserved;
  if (options.progress == nullptr) options.progress = &unobserved;
  Scheduler scheduler(workload, *options.progress);
  const auto work = [&](std::optional<Job> job) {
    scheduler.guard([&] {
      if (!job) job = scheduler.take();
      for (; job; job = scheduler.take()) scheduler.give(*job, perform(*job, plans, options));
    });
  };
  {
    std::vector<std::jthread> threads;
    scheduler.guard([&] {
      // The first job stays in this process, since only here can it be traced.
      const std::optional<Job> first = scheduler.try_take();
      try {
        for (unsigned i = 1; i < crew.threads; ++i) threads.emplace_back(work, std::nullopt);
      } catch (const std::system_error&) {
        throw std::runtime_error(
            fmt::format("only {} of {} threads could start, for lack of memory or "
                        "by a limit on processes; lower --threads",
                        threads.size() + 1, crew.threads));
      }
      if (crew.cluster == nullptr) {
        work(first);
      } else {
        threads.emplace_back(work, first);
        crew.cluster->serve(scheduler);
      }
    });
  }
  scheduler.rethrow_failure();
}

}  // namespace hashrace::sim
