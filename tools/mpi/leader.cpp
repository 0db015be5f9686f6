#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "sim/engine/archive.hpp"
#include "sim/show/number_format.hpp"
#include "tools/mpi/roles.hpp"

namespace hashrace::tools {
namespace {

void throw_if_failure(const Message& message) {
  if (message.topic != Topic::failure) return;
  bool bad_input = false;
  std::string text;
  sim::unpack(message.bytes, bad_input, text);
  text = fmt::format("rank {}: {}", message.rank, text);
  if (bad_input) throw sim::InputError(text);
  throw std::runtime_error(text);
}

}  // namespace

std::string identity_hash(const sim::Study& study) {
  return core::to_hex(core::double_sha256(sim::pack(identity_of(study))));
}

Leader::~Leader() {
  try {
    for (int rank = 1; rank < ranks(); ++rank) channel_.send(rank, Topic::dismissal);
    for (int left = ranks() - 1; left > 0;) left -= channel_.wait().topic == Topic::goodbye ? 1 : 0;
  } catch (...) {
    MPI_Abort(MPI_COMM_WORLD, static_cast<int>(Status::failure));
  }
}

void Leader::brief(const sim::Source& source, const Arguments& arguments, const sim::Study& study) {
  threads_ = arguments.threads;
  Briefing briefing{.text = source.text,
                    .file = source.file,
                    .default_name = source.default_name,
                    .folder = *source.folder,
                    .identity = identity_hash(study),
                    .threads = threads_};
  if (arguments.backend) briefing.backend = core::name_of(*arguments.backend);
  for (const sim::Override& given : arguments.overrides) {
    briefing.overrides.emplace_back(given.text, given.origin);
  }
  const std::string packed = sim::pack(briefing);
  for (int rank = 1; rank < ranks(); ++rank) channel_.send(rank, Topic::briefing, packed);
  for (int rank = 1; rank < ranks(); ++rank) throw_if_failure(channel_.wait());
}

void Leader::serve(sim::Scheduler& scheduler) {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  struct Desk {
    Clock::time_point last_heard = Clock::now();
    std::uint64_t held = 0;  ///< jobs
    std::uint64_t spare = 0;
  };
  std::vector<Desk> desks(jobs_.size());
  Clock::duration pace = 0ms;  // between the last two products of one rank
  while (!scheduler.over()) {
    for (int rank = 1; rank < ranks(); ++rank) {
      for (Desk& desk = desks[rank]; desk.held < threads_ + desk.spare; ++desk.held) {
        const auto job = scheduler.try_take();
        if (!job) break;
        channel_.send(rank, Topic::job, sim::pack(*job));
      }
    }
    const auto message = channel_.poll();
    if (!message) {
      // This thread shares a core with a worker. The longer the jobs, the less often it need look.
      std::this_thread::sleep_for(std::clamp<Clock::duration>(pace / 20, 100us, 5ms));
      pace =
          std::max(pace, Clock::now() - std::ranges::max(desks, {}, &Desk::last_heard).last_heard);
      continue;
    }
    throw_if_failure(*message);
    sim::Job job;
    sim::Product product;
    sim::unpack(message->bytes, job, product);
    scheduler.give(job, std::move(product));
    ++jobs_[message->rank];
    Desk& desk = desks[message->rank];
    const Clock::time_point now = Clock::now();
    pace = now - std::exchange(desk.last_heard, now);
    --desk.held;
    // A spare job hides the wait for the next. A long one would keep work from an idle rank.
    desk.spare = pace * threads_ < 300ms ? threads_ : 0;
  }
}

std::string Leader::describe() const {
  const auto helped = std::ranges::count_if(jobs_, [](std::uint64_t jobs) { return jobs > 0; });
  return fmt::format(
      "{} of {} ({} went to {})", sim::counted(jobs_.size(), "rank"),
      sim::counted(threads_, "thread"),
      sim::counted(std::accumulate(jobs_.begin(), jobs_.end(), std::uint64_t{0}), "job"),
      sim::counted(helped, "other rank"));
}

}  // namespace hashrace::tools
