#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "sim/experiment/archive.hpp"
#include "tools/mpi/roles.hpp"
#include "tools/output/figures.hpp"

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
  for (int rank = 1; rank < ranks(); ++rank)
    channel_.send(rank, Topic::briefing, sim::pack(briefing));
  for (int rank = 1; rank < ranks(); ++rank) throw_if_failure(channel_.wait());
  for (std::size_t i = 0; i < workers(); ++i)
    idle_.push_back(1 + static_cast<int>(i % (jobs_.size() - 1)));
}

void Leader::serve(sim::Scheduler& scheduler) {
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_news = Clock::now();
  while (!scheduler.over()) {
    while (!idle_.empty()) {
      const auto job = scheduler.try_take();
      if (!job) break;
      channel_.send(idle_.back(), Topic::job, sim::pack(*job));
      idle_.pop_back();
    }
    if (const auto message = channel_.poll()) {
      throw_if_failure(*message);
      sim::Job job;
      sim::Product product;
      sim::unpack(message->bytes, job, product);
      scheduler.give(job, std::move(product));
      idle_.push_back(message->rank);
      ++jobs_[message->rank];
      last_news = Clock::now();
    } else {
      // This thread shares a core with a worker. The longer the jobs, the less often it need look.
      std::this_thread::sleep_for(std::clamp<Clock::duration>((Clock::now() - last_news) / 50,
                                                              std::chrono::microseconds(200),
                                                              std::chrono::milliseconds(10)));
    }
  }
}

std::string Leader::describe() const {
  const auto helped = std::ranges::count_if(jobs_, [](std::uint64_t jobs) { return jobs > 0; });
  return fmt::format("{} of {} ({} went to {})", counted(jobs_.size(), "rank"),
                     counted(threads_, "thread"),
                     counted(std::accumulate(jobs_.begin(), jobs_.end(), std::uint64_t{0}), "job"),
                     counted(helped, "other rank"));
}

}  // namespace hashrace::tools
