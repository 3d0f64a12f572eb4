#pragma once

#include <cstddef>
#include <new>
#include <string_view>

#include "constrel/types/cell.hpp"

namespace constrel::adapter {

/// Owns the bytes that cells point to when their value does not. It allocates nothing until asked.
class Scratch {
 public:
  /// While a call binds its statement: its backend, for a value that has to be read from another database.
  void* caller = nullptr;

  Scratch() = default;
  explicit Scratch(void* backend) noexcept : caller(backend) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (head_ != nullptr) release();
  }

  /// Uninitialised room, aligned for a `Cell`, that lasts until `clear` or destruction.
  [[nodiscard, gnu::noinline]] char* allocate(std::size_t size) {
    size = (size + alignof(Cell) - 1) / alignof(Cell) * alignof(Cell);
    if (head_ == nullptr || head_->capacity - head_->used < size) {
      const std::size_t capacity = size > block_size ? size : block_size;
      head_ = new (::operator new(sizeof(Block) + capacity)) Block{head_, capacity, 0};
    }
    char* room = reinterpret_cast<char*>(head_ + 1) + head_->used;
    head_->used += size;
    return room;
  }

  [[nodiscard]] Cell* cells(std::size_t count) { return reinterpret_cast<Cell*>(allocate(count * sizeof(Cell))); }

  [[nodiscard]] std::string_view keep(std::string_view bytes) {
    char* copy = allocate(bytes.size());
    bytes.copy(copy, bytes.size());
    return {copy, bytes.size()};
  }

  /// Invalidates everything handed out. A lone block is kept, so that a loop over rows does not allocate.
  void clear() noexcept {
    if (head_ == nullptr) return;
    if (head_->next == nullptr) {
      head_->used = 0;
    } else {
      release();
    }
  }

 private:
  struct Block {
    Block* next;
    std::size_t capacity;
    std::size_t used;
  };
  static constexpr std::size_t block_size = 1000;

  [[gnu::noinline]] void release() noexcept {
    while (head_ != nullptr) {
      Block* next = head_->next;
      ::operator delete(head_);
      head_ = next;
    }
  }

  Block* head_ = nullptr;
};

}  // namespace constrel::adapter

namespace constrel::detail {
using adapter::Scratch;

/// Uninitialised room for `count` values of a type that needs no destructor.
template <class T>
T* allocate_array(Scratch& scratch, std::size_t count) {
  return reinterpret_cast<T*>(scratch.allocate(count * sizeof(T)));  // NOLINT(bugprone-sizeof-expression)
}
}  // namespace constrel::detail
