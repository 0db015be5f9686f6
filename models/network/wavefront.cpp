#include "models/network/wavefront.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "models/network/hop_clock.hpp"

namespace hashrace::models {
namespace {

/// Numbers the kinds of arc. It may forget a kind and number it again, which costs only room.
class ArcKinds {
 public:
  ArcKinds(const Graph& graph, std::vector<std::uint32_t>& arc_of_kind)
      : graph_(graph), arcs_(graph.arcs()), arc_of_kind_(arc_of_kind) {}

  std::uint32_t of(std::uint32_t index) {
    const Arc& arc = arcs_[index];
    constexpr std::uint64_t odd = 0x9e3779b97f4a7c15;
    const std::uint64_t hash = (std::rotl(std::bit_cast<std::uint64_t>(arc.latency) * odd, 32) ^
                                std::bit_cast<std::uint64_t>(arc.seconds_per_byte)) *
                               odd;
    auto& recent = recent_[hash >> 56U];
    for (const std::uint32_t kind : recent) {
      if (kind >= arc_of_kind_.size()) continue;
      const Arc& known = arcs_[arc_of_kind_[kind]];
      if (known.latency == arc.latency && known.seconds_per_byte == arc.seconds_per_byte &&
          (!graph_.is_random() || graph_.law_of(known) == graph_.law_of(arc)))
        return kind;
    }
    std::shift_right(recent.begin(), recent.end(), 1);
    recent.front() = static_cast<std::uint32_t>(arc_of_kind_.size());
    arc_of_kind_.push_back(index);
    return recent.front();
  }

 private:
  const Graph& graph_;
  std::span<const Arc> arcs_;
  std::vector<std::uint32_t>& arc_of_kind_;
  std::array<std::array<std::uint32_t, 4>, 256> recent_{};  ///< by hash
};

/// As std::pop_heap, without a branch on which child is earlier.
NodeId pop_earliest(std::vector<std::pair<double, NodeId>>& heap) {
  const NodeId earliest = heap.front().second;
  const auto last = heap.back();
  const std::size_t size = heap.size() - 1;
  std::size_t hole = 0;
  for (std::size_t child = 1; child < size; child = 2 * hole + 1) {
    child += heap[child + 1].first < heap[child].first ? 1 : 0;
    if (last.first <= heap[child].first) break;
    heap[hole] = heap[child];
    hole = child;
  }
  heap[hole] = last;
  heap.pop_back();
  return earliest;
}

}  // namespace

CompactArcs::CompactArcs(const Graph& graph, Way way)
    : first_step(graph.node_count() + 1), steps(graph.arcs().size()), arcs(graph.arcs()) {
  const auto each_arc = [&](const auto& visit) {
    for (NodeId node = 0; node < graph.node_count(); ++node) {
      for (const Arc& arc : graph.arcs_from(node)) {
        way == Way::from ? visit(node, arc.to) : visit(arc.to, node);
      }
    }
  };
  each_arc([&](NodeId from, NodeId) { ++first_step[from + 1]; });
  std::partial_sum(first_step.begin(), first_step.end(), first_step.begin());
  std::vector<std::uint32_t> next = first_step;
  ArcKinds kinds(graph, arc_of_kind);
  std::uint32_t index = 0;
  each_arc([&](NodeId from, NodeId to) { steps[next[from]++] = {to, kinds.of(index++)}; });
}

std::span<const double> Wavefront::spread(const CompactArcs& arcs, NodeId start,
                                          const Payload& block, double tick) {
  if (&arcs != arcs_ || block != block_ || tick != tick_) price(arcs, block, tick);
  const std::size_t nodes = arcs.first_step.size() - 1;
  times_.assign(nodes, unlimited);
  states_.assign(nodes, State::unreached);
  for (std::vector<NodeId>& bucket : ring_) bucket.clear();
  bucket_ = occupied_ = improved_count_ = 0;
  ceiling_ = unlimited;
  unreached_ = nodes - 1;
  times_[start] = 0;
  states_[start] = State::waiting;
  heap_.assign(1, {0, start});
  while (advance()) {
    scan_bucket();
    scan_heap();
  }
  return times_;
}

/// The width of a bucket affects only the speed. Most arcs should end within the ring, whatever
/// the dearest few may cost.
void Wavefront::price(const CompactArcs& arcs, const Payload& block, double tick) {
  costs_.resize(arcs.arc_of_kind.size());
  arcs_ = &arcs;
  block_ = block;
  tick_ = tick;
  least_cost_ = unlimited;
  for (std::size_t kind = 0; kind < costs_.size(); ++kind) {
    costs_[kind] = on_grid(arcs.arcs[arcs.arc_of_kind[kind]].time(block), tick);
    least_cost_ = std::min(least_cost_, costs_[kind]);
  }
  std::array<double, 31> sample{};
  std::size_t count = 0;
  for (std::size_t i = 0; i < sample.size() && !costs_.empty(); ++i) {
    const double cost = costs_[arcs.steps[i * arcs.steps.size() / sample.size()].kind];
    if (cost > 0 && cost < unlimited) sample[count++] = cost;
  }
  const auto dear = sample.begin() + count * 7 / 8;
  std::nth_element(sample.begin(), dear, sample.begin() + count);
  buckets_per_second_ = count == 0 ? 0 : ring_size / 2.0 / std::max(*dear, 1e-300);
}

std::uint64_t Wavefront::bucket_of(double time) const {
  return static_cast<std::int64_t>(std::min(time * buckets_per_second_, 0x1p62));
}

/// To the first bucket in which a node waits, if there is one.
bool Wavefront::advance() {
  if (occupied_ == 0 && heap_.empty()) return false;
  std::uint64_t next = heap_.empty() ? ~std::uint64_t{0} : bucket_of(heap_.front().first);
  if (occupied_ != 0) {
    const std::uint64_t ahead = std::rotr(occupied_, static_cast<int>(bucket_ % ring_size));
    next = std::min(next, bucket_ + std::countr_zero(ahead));
  }
  bucket_ = next;
  return true;
}

void Wavefront::scan_bucket() {
  std::vector<NodeId>& nodes = ring_[bucket_ % ring_size];
  occupied_ &= ~(std::uint64_t{1} << bucket_ % ring_size);
  std::size_t count = 0;
  for (const NodeId node : nodes) {  // some were filed again, in this bucket or an earlier one
    nodes[count] = node;
    count += states_[node] == State::waiting ? 1 : 0;
    states_[node] = State::scanned;
  }
  constexpr std::size_t lead = 8;
  constexpr std::size_t batch = 1024;
  const std::uint32_t* first_step = arcs_->first_step.data();
  for (std::size_t i = 0; i < count; ++i) {
    if (i + 2 * lead < count) __builtin_prefetch(first_step + nodes[i + 2 * lead]);
    if (i + lead < count) {
      const CompactArcs::Step* steps = arcs_->steps.data();
      const std::uint32_t first = first_step[nodes[i + lead]];
      const std::uint32_t end = first_step[nodes[i + lead] + 1];
      __builtin_prefetch(steps + first);
      __builtin_prefetch(steps + (first + end) / 2);
      __builtin_prefetch(steps + end);
    }
    scan(nodes[i]);
    if (improved_count_ >= batch) file_improved();
  }
  nodes.clear();
  file_improved();
}

void Wavefront::scan_heap() {
  while (!heap_.empty() && (occupied_ == 0 || bucket_of(heap_.front().first) <= bucket_)) {
    bucket_ = bucket_of(heap_.front().first);
    const NodeId node = pop_earliest(heap_);
    if (states_[node] != State::waiting) continue;
    states_[node] = State::scanned;
    scan(node);
    file_improved();
  }
}

/// Whether an arc improves a time cannot be predicted, so the loop has no branch on it.
inline void Wavefront::scan(NodeId node) {
  double* times = times_.data();
  const double now = times[node];
  if (now + least_cost_ >= ceiling_) return;
  const std::uint32_t first = arcs_->first_step[node];
  const std::span steps(arcs_->steps.data() + first, arcs_->first_step[node + 1] - first);
  std::size_t count = improved_count_;
  if (improved_.size() < count + steps.size()) improved_.resize(2 * (count + steps.size()));
  NodeId* improved = improved_.data();
  const double* costs = costs_.data();
  for (const auto [to, kind] : steps) {
    const double known = times[to];
    const double time = now + costs[kind];
    times[to] = std::min(known, time);
    improved[count] = to;
    count += std::bit_cast<std::uint64_t>(time) < std::bit_cast<std::uint64_t>(known) ? 1 : 0;
  }
  improved_count_ = count;
}

inline void Wavefront::file_improved() {
  for (const NodeId node : std::span(improved_).first(improved_count_)) {
    unreached_ -= states_[node] == State::unreached ? 1 : 0;
    states_[node] = State::waiting;
    const bool narrow = occupied_ == 0 && heap_.size() < 4;  // as along a chain of nodes
    const std::uint64_t bucket = narrow ? 0 : bucket_of(times_[node]);
    if (bucket > bucket_ && bucket < bucket_ + ring_size) {
      ring_[bucket % ring_size].push_back(node);
      occupied_ |= std::uint64_t{1} << bucket % ring_size;
    } else {
      heap_.emplace_back(times_[node], node);
      std::ranges::push_heap(heap_, std::greater{}, &std::pair<double, NodeId>::first);
    }
  }
  improved_count_ = 0;
  if (unreached_ == 0 && ceiling_ == unlimited) ceiling_ = std::ranges::max(times_);
}

}  // namespace hashrace::models
