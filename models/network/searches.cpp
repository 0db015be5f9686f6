#include "models/network/searches.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

namespace hashrace::models {

std::vector<double> times_at(std::span<const NodeId> nodes, std::span<const double> times) {
  std::vector<double> found;
  found.reserve(nodes.size() + 1);  // callers may add a figure
  for (const NodeId node : nodes) found.push_back(times[node]);
  return found;
}

/// One list. Each thread takes the next search, and hands over whatever is then due.
class Searches::Run {
 public:
  Run(Searches& owner, std::span<const Search> list, const Digest& digest, const Take& take)
      : owner_(owner), list_(list), digest_(digest), take_(take) {
    constexpr std::size_t arcs_worth_a_thread = 200'000;
    constexpr std::size_t times_waiting = 1U << 17U;
    const Graph& graph = owner.graph_;
    most_threads_ = std::min(list.size(), list.size() * graph.arcs().size() / arcs_worth_a_thread);
    lead_per_thread_ = 2 + times_waiting / (graph.node_count() + 1);
  }

  void complete() {
    guard([&] {
      do {
        hire();
      } while (search_next(owner_.paths_));
    });
    helpers_.clear();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void hire() {
    if (!owner_.threads_) return;
    try {
      while (helpers_.size() + 1 < std::min<std::size_t>(most_threads_, owner_.threads_())) {
        helpers_.emplace_back([this] { guard([&] { help(); }); });
      }
    } catch (const std::system_error&) {
      most_threads_ = 0;  // those that did start will do it all
    }
  }

  void help() {
    Paths paths(owner_.paths_);
    {
      const std::lock_guard lock(mutex_);
      ++working_;
    }
    while (search_next(paths)) {
    }
  }

  void guard(const std::function<void()>& work) {
    try {
      work();
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
      handed_over_.notify_all();
    }
  }

  /// False if there is nothing more to do.
  bool search_next(Paths& paths) {
    std::unique_lock lock(mutex_);
    const auto over = [&] { return failure_ || issued_ == list_.size(); };
    handed_over_.wait(lock,
                      [&] { return over() || issued_ < taken_ + working_ * lead_per_thread_; });
    if (over()) return false;
    const std::size_t index = issued_++;
    const Search& search = list_[index];
    const auto kept = owner_.kept_.find(owner_.key_of(search));
    const bool keeps = kept != owner_.kept_.end();
    std::span<const double> times;
    if (keeps) times = kept->second;
    lock.unlock();

    if (times.empty()) {
      times = search.way == Way::from ? paths.times_from(search.node, search.block)
                                      : paths.times_to(search.node, search.block);
    }
    std::vector<double> digest = digest_(index, times);

    lock.lock();
    if (keeps && kept->second.empty()) kept->second.assign(times.begin(), times.end());
    waiting_.emplace(index, std::move(digest));
    hand_over();
    return true;
  }

  /// If `take_` throws, its digest is gone and still due, so no later one is handed over.
  void hand_over() {
    for (; !failure_ && waiting_.contains(taken_); ++taken_) {
      take_(taken_, waiting_.extract(taken_).mapped());
    }
    handed_over_.notify_all();
  }

  Searches& owner_;
  std::span<const Search> list_;
  const Digest& digest_;
  const Take& take_;
  std::size_t most_threads_;
  std::size_t lead_per_thread_;  ///< over the first search that is not done; it bounds memory

  std::mutex mutex_;
  std::condition_variable handed_over_;
  std::size_t working_ = 1;
  std::size_t issued_ = 0;
  std::size_t taken_ = 0;
  std::map<std::size_t, std::vector<double>> waiting_;
  std::exception_ptr failure_;
  std::vector<std::jthread> helpers_;
};

Searches::Searches(const Graph& graph, ThreadBudget threads, OnSearch on_search)
    : graph_(graph),
      threads_(std::move(threads)),
      on_search_(std::move(on_search)),
      paths_(graph) {}

Search Searches::key_of(Search search) const {
  search.block = graph_.cost_of(search.block);
  return search;
}

void Searches::keep(std::span<const Search> list) {
  constexpr std::size_t most_times = 1U << 20U;
  if ((kept_.size() + list.size()) * graph_.node_count() > most_times) return;
  for (const Search& search : list) kept_.try_emplace(key_of(search));
}

void Searches::run(std::span<const Search> list, const Digest& digest, const Take& take,
                   Shown shown) {
  const Take take_and_show = [&](std::size_t index, std::span<const double> found) {
    take(index, found);
    if (shown == Shown::progress && on_search_)
      on_search_(static_cast<double>(index + 1) / static_cast<double>(list.size()));
  };
  Run(*this, list, digest, take_and_show).complete();
}

}  // namespace hashrace::models
