#include "core/event_queue.hpp"

#include "tests/support/catch.hpp"

namespace hashrace::core {

TEST_CASE("events leave by time, and by rank among equal times") {
  EventQueue<char> queue;
  CHECK(queue.next_time() == never);
  for (const auto& [time, name] :
       {std::pair{2.0, 'e'}, {1.0, 'd'}, {2.0, 'a'}, {1.0, 'b'}, {2.0, 'c'}}) {
    queue.push(time, name, name);
  }
  queue.rebase(0.5);
  CHECK(queue.next_time() == 0.5);
  std::string order;
  while (!queue.empty()) order += queue.pop().event;
  CHECK(order == "bdace");
}

}  // namespace hashrace::core
