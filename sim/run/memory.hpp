// What to say when memory has run out.
#pragma once

#include <memory>
#include <new>

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// Gives the likely cause and the remedy.
class OutOfMemory : public std::bad_alloc {
 public:
  /// For the size of a study.
  explicit OutOfMemory(const Study& study);
  /// In a replication of this plan.
  OutOfMemory(const Study& study, const Plan& plan);

  const char* what() const noexcept override { return message_->c_str(); }

 private:
  std::shared_ptr<const std::string> message_;  ///< copies without throwing
};

}  // namespace hashrace::sim
