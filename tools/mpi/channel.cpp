#include "tools/mpi/channel.hpp"

#include <climits>
#include <stdexcept>
#include <thread>

namespace hashrace::tools {

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it cannot follow a request into a list.
Channel::~Channel() {
  for (Outgoing& outgoing : sending_) MPI_Wait(&outgoing.request, MPI_STATUS_IGNORE);
}

void Channel::send(int rank, Topic topic, std::string bytes) {
  if (bytes.size() > INT_MAX) throw std::length_error("a message between ranks is over 2 GB");
  Outgoing& outgoing = sending_.emplace_back(Outgoing{std::move(bytes)});
  MPI_Isend(outgoing.bytes.data(), static_cast<int>(outgoing.bytes.size()), MPI_BYTE, rank,
            static_cast<int>(topic), MPI_COMM_WORLD, &outgoing.request);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

std::optional<Message> Channel::poll() {
  sending_.remove_if([](Outgoing& outgoing) {
    int sent = 0;
    MPI_Test(&outgoing.request, &sent, MPI_STATUS_IGNORE);
    return sent != 0;
  });
  int arrived = 0;
  MPI_Status status;
  // A first probe may only move the message along, for a second to see.
  for (int attempt = 0; attempt < 2 && arrived == 0; ++attempt) {
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  }
  if (arrived == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, static_cast<Topic>(status.MPI_TAG), std::string(size, '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

Message Channel::wait() {
  while (true) {
    if (auto message = poll()) return std::move(*message);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace hashrace::tools
