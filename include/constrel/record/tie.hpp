#pragma once

// Lets a rollback find the records that it must restore, wherever they have been moved or copied to.

#include <cstddef>

namespace constrel::detail {

class Tie;

/// A write whose transaction is still open.
class OpenWrite {
 public:
  OpenWrite() = default;
  OpenWrite(const OpenWrite&) = delete;
  OpenWrite& operator=(const OpenWrite&) = delete;
  ~OpenWrite() { release(); }

  [[nodiscard]] Tie* first_tie() const noexcept { return first_; }
  /// The record that was written, unless it is gone.
  [[nodiscard]] void* original() const noexcept;
  void release() noexcept;

  std::size_t later_writes = 0;  ///< Of the same record, and not undone.
  bool created = false;          ///< This write, or an earlier one in the transaction, made the row.

 private:
  friend Tie;
  Tie* first_ = nullptr;
};

/// Ties a record to its last open write, or a write to the one before. It is undone when either end goes.
class Tie {
 public:
  explicit Tie(void* record = nullptr) noexcept : record_(record) {}
  Tie(const Tie&) = delete;
  Tie& operator=(const Tie&) = delete;
  ~Tie() { leave(); }

  [[nodiscard]] OpenWrite* write() const noexcept { return write_; }
  [[nodiscard]] void* record() const noexcept { return record_; }
  /// False for a copy of the record that was written.
  [[nodiscard]] bool original() const noexcept { return original_; }

  void join(OpenWrite* write, bool original) noexcept {
    leave();
    if (write == nullptr) return;
    write_ = write;
    original_ = original;
    next_ = write->first_;
    link_ = &write->first_;
    if (next_ != nullptr) next_->link_ = &next_;
    *link_ = this;
  }

  void take_over(Tie& other) noexcept {
    join(other.write_, other.original_);
    other.leave();
  }

  void leave() noexcept {
    if (write_ == nullptr) return;
    *link_ = next_;
    if (next_ != nullptr) next_->link_ = link_;
    write_ = nullptr;
  }

 private:
  friend OpenWrite;
  void* record_;
  OpenWrite* write_ = nullptr;
  Tie* next_ = nullptr;
  Tie** link_ = nullptr;  ///< What points to this.
  bool original_ = false;
};

inline void* OpenWrite::original() const noexcept {
  for (const Tie* tie = first_; tie != nullptr; tie = tie->next_) {
    if (tie->original_) return tie->record_;
  }
  return nullptr;
}

inline void OpenWrite::release() noexcept {
  while (first_ != nullptr) first_->leave();
}

}  // namespace constrel::detail
