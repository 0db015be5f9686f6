// Holds at most one value of each type, for parts that the holder does not know by name.
#pragma once

#include <any>
#include <utility>
#include <vector>

namespace hashrace::core {

class Bag {
 public:
  /// Null if there is none.
  template <class T>
  const T* find() const {
    for (const std::any& item : items_) {
      if (const T* found = std::any_cast<T>(&item)) return found;
    }
    return nullptr;
  }

  /// Adds one if there is none.
  template <class T>
  T& get() {
    if (const T* found = find<T>()) return const_cast<T&>(*found);
    return items_.emplace_back().emplace<T>();
  }

 private:
  std::vector<std::any> items_;
};

}  // namespace hashrace::core
