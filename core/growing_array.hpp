// An array that can fill most of the memory. std::vector holds the old and the new storage while it
// grows; realloc moves a large array's pages without copying them.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <new>
#include <span>
#include <type_traits>

namespace hashrace::core {

template <class Item>
  requires std::is_trivially_copyable_v<Item>
class GrowingArray {
 public:
  GrowingArray() = default;
  GrowingArray(const GrowingArray&) = delete;
  GrowingArray& operator=(const GrowingArray&) = delete;
  ~GrowingArray() { std::free(items_); }

  std::size_t size() const { return size_; }
  /// Through a span, so that a build with the standard library's assertions checks the index.
  Item& operator[](std::size_t index) { return std::span(items_, size_)[index]; }
  const Item& operator[](std::size_t index) const { return std::span(items_, size_)[index]; }
  Item* begin() { return items_; }
  Item* end() { return items_ + size_; }

  /// New items are not initialised.
  void resize(std::size_t size) {
    if (size > capacity_) [[unlikely]] {
      grow(size + size / 8 + 64);
    }
    size_ = size;
  }

  void push_back(const Item& item) {
    resize(size_ + 1);
    items_[size_ - 1] = item;
  }

  void drop_front(std::size_t count) {
    if (count > 0) size_ = std::copy(begin() + count, end(), begin()) - begin();
  }

 private:
  [[gnu::noinline]] void grow(std::size_t capacity) {
    void* moved = std::realloc(static_cast<void*>(items_), capacity * sizeof(Item));
    if (moved == nullptr) throw std::bad_alloc();
    items_ = static_cast<Item*>(moved);
    capacity_ = capacity;
  }

  Item* items_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace hashrace::core
