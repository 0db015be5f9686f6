// Messages between ranks. Only a process's main thread uses them, and none of them blocks, so
// neither end can wait for the other while the other waits for it.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace hashrace::tools {

enum class Topic {
  // From rank 0.
  briefing,  ///< a Briefing
  job,       ///< a Job
  dismissal,
  // To rank 0.
  ready,
  product,  ///< a Job and its Product
  failure,  ///< whether the input is to blame, and the message
  goodbye,  ///< the answer to a dismissal, and the last message
};

struct Message {
  int rank = 0;
  Topic topic = Topic::ready;
  std::string bytes;
};

/// What a rank needs to load the study that rank 0 has loaded.
struct Briefing {
  std::string text;
  std::string file;
  std::string default_name;
  std::string folder;
  std::vector<std::pair<std::string, std::string>> overrides;
  std::string identity;  ///< a hash of what rank 0 read
  std::uint64_t threads = 1;
  std::string backend;  ///< empty for each rank's fastest

  void fields(auto& archive) {
    archive(text, file, default_name, folder, overrides, identity, threads, backend);
  }
};

class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  /// Waits until all that was sent has left.
  ~Channel();

  void send(int rank, Topic topic, std::string bytes = {});
  std::optional<Message> poll();
  /// Polls, and sleeps in between: MPI's own waiting would keep a core busy.
  Message wait();
  bool sending() const { return !sending_.empty(); }

 private:
  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::list<Outgoing> sending_;
};

}  // namespace hashrace::tools
