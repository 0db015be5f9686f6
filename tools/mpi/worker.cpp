#include <deque>
#include <utility>

#include "sim/analysis/catalogue.hpp"
#include "sim/engine/archive.hpp"
#include "tools/mpi/roles.hpp"

namespace hashrace::tools {
namespace {

/// The message for the exception that is being handled.
Message current_failure() {
  try {
    throw;
  } catch (const sim::InputError& error) {
    return {0, Topic::failure, sim::pack(true, std::string(error.what()))};
  } catch (const sim::Cancelled&) {
    return {0, Topic::failure, sim::pack(false, std::string("cancelled"))};
  } catch (const std::exception& error) {
    return {0, Topic::failure, sim::pack(false, std::string(error.what()))};
  }
}

sim::Study load_briefed_study(const Briefing& briefing) {
  std::vector<sim::Override> overrides;
  overrides.reserve(briefing.overrides.size());
  for (const auto& [text, origin] : briefing.overrides) overrides.push_back({text, origin});
  sim::Study study = sim::load_study(
      {briefing.text, briefing.file, briefing.default_name, briefing.folder}, overrides);
  if (identity_hash(study) != briefing.identity) {
    throw sim::InputError(sim::location_of(briefing.file), "",
                          "a file that it names differs from rank 0's; give every rank the same");
  }
  return study;
}

/// The threads of one rank, between an inbox of jobs and an outbox of messages.
class Shop {
 public:
  explicit Shop(const Briefing& briefing)
      : study_(load_briefed_study(briefing)),
        plans_(study_, sim::catalogue().planners, nullptr, static_cast<unsigned>(briefing.threads)),
        options_{.progress = &progress_} {
    if (!briefing.backend.empty()) options_.backend = backend_named(briefing.backend);
    for (std::uint64_t i = 0; i < briefing.threads; ++i) {
      threads_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    }
  }
  Shop(const Shop&) = delete;
  Shop& operator=(const Shop&) = delete;
  ~Shop() { progress_.cancelled = true; }

  void add(const sim::Job& job) {
    const std::lock_guard lock(mutex_);
    inbox_.push_back(job);
    ++busy_;
    job_came_.notify_one();
  }

  /// Waits a moment for messages: longer if no thread could use a new job meanwhile.
  std::vector<Message> collect(bool hurry) {
    std::unique_lock lock(mutex_);
    const bool all_busy = busy_ >= threads_.size() && !hurry;
    job_done_.wait_for(lock, std::chrono::microseconds(all_busy ? 20'000 : 50),
                       [&] { return !outbox_.empty(); });
    return std::exchange(outbox_, {});
  }

 private:
  void work(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (job_came_.wait(lock, stop, [&] { return !inbox_.empty(); })) {
      const sim::Job job = inbox_.front();
      inbox_.pop_front();
      lock.unlock();
      Message answer;
      try {
        answer = {0, Topic::product, sim::pack(job, sim::perform(job, plans_, options_))};
      } catch (...) {
        answer = current_failure();
      }
      lock.lock();
      outbox_.push_back(std::move(answer));
      --busy_;
      job_done_.notify_one();
    }
  }

  sim::Study study_;
  sim::Plans plans_;
  sim::Progress progress_;
  sim::PlayOptions options_;
  std::mutex mutex_;
  std::condition_variable_any job_came_;
  std::condition_variable job_done_;
  std::deque<sim::Job> inbox_;
  std::vector<Message> outbox_;
  std::size_t busy_ = 0;
  std::vector<std::jthread> threads_;
};

/// Returns on dismissal.
void run_shop(Channel& channel, const Message& first) {
  Briefing briefing;
  sim::unpack(first.bytes, briefing);
  Shop shop(briefing);
  channel.send(0, Topic::ready);
  while (true) {
    while (const auto message = channel.poll()) {
      if (message->topic == Topic::dismissal) return;
      sim::Job job;
      sim::unpack(message->bytes, job);
      shop.add(job);
    }
    for (Message& answer : shop.collect(channel.sending())) {
      channel.send(0, answer.topic, std::move(answer.bytes));
    }
  }
}

}  // namespace

void work_for_leader() {
  Channel channel;
  const Message first = channel.wait();
  try {
    if (first.topic == Topic::briefing) run_shop(channel, first);
  } catch (...) {
    channel.send(0, Topic::failure, current_failure().bytes);
    while (channel.wait().topic != Topic::dismissal) continue;
  }
  channel.send(0, Topic::goodbye);
}

}  // namespace hashrace::tools
