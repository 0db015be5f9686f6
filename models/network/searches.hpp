// Lists of searches of one graph, on several threads. Results are handed over in the order of the
// list, so nothing that is made of them depends on the threads.
#pragma once

#include <functional>
#include <map>

#include "models/network/paths.hpp"
#include "models/network/wavefront.hpp"

namespace hashrace::models {

struct Search {
  Way way = Way::from;
  NodeId node = 0;
  Payload block;
  auto operator<=>(const Search&) const = default;
};

/// Is told, after each search of a list, what fraction of the list is done.
using OnSearch = std::function<void(double)>;

/// How many threads may search now. It is asked again between searches, and may rise.
using ThreadBudget = std::function<unsigned()>;

/// The usual digest of a search.
std::vector<double> times_at(std::span<const NodeId> nodes, std::span<const double> times);

class Searches {
 public:
  /// Makes what is wanted of a search's times, given its index. Several threads call it at once.
  using Digest = std::function<std::vector<double>(std::size_t, std::span<const double>)>;
  /// Takes each digest with its index: in order, one at a time, and on any thread.
  using Take = std::function<void(std::size_t, std::span<const double>)>;

  /// An `aside` is a short list that follows a long one, and is not shown as progress.
  enum class Shown { progress, aside };

  /// The graph must outlive this object.
  explicit Searches(const Graph& graph, ThreadBudget threads = {}, OnSearch on_search = {});

  const Graph& graph() const { return graph_; }

  /// The same on another graph.
  Searches on(const Graph& other) const { return Searches(other, threads_, on_search_); }

  /// Once these have been run, later lists get their times for nothing, if a few megabytes hold
  /// all.
  void keep(std::span<const Search> list);

  /// The first exception on any thread stops them all, and is thrown here.
  void run(std::span<const Search> list, const Digest& digest, const Take& take,
           Shown shown = Shown::progress);

 private:
  class Run;

  Search key_of(Search search) const;

  const Graph& graph_;
  ThreadBudget threads_;
  OnSearch on_search_;
  Paths paths_;
  std::map<Search, std::vector<double>> kept_;  ///< empty until the search is run
};

}  // namespace hashrace::models
