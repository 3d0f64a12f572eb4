#pragma once

#include <sqlite3.h>

#include <chrono>

namespace constrel::detail::lite {

/// Interrupts a statement that runs too long. Without a limit it reads no clock.
class Deadline {
  using Clock = std::chrono::steady_clock;

 public:
  /// Gives the statement that runs during its life the whole limit.
  class Scope {
   public:
    explicit Scope(Deadline& deadline) noexcept : deadline_(&deadline), outer_(deadline.at_) {
      if (deadline.limited()) deadline.at_ = Clock::now() + deadline.limit_;
    }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { deadline_->at_ = outer_; }

   private:
    Deadline* deadline_;
    Clock::time_point outer_;
  };

  /// Stops the clock during its life: the time that a caller spends on a row is not the statement's.
  class Pause {
   public:
    explicit Pause(Deadline& deadline) noexcept : deadline_(&deadline), left_(deadline.at_ - Clock::now()) {
      deadline.at_ = Clock::time_point::max();
    }
    Pause(const Pause&) = delete;
    Pause& operator=(const Pause&) = delete;
    ~Pause() { deadline_->at_ = Clock::now() + left_; }

   private:
    Deadline* deadline_;
    Clock::duration left_;
  };

  /// Zero sets no limit.
  void set_limit(sqlite3* db, std::chrono::milliseconds limit) noexcept {
    constexpr std::chrono::milliseconds longest = std::chrono::years{100};  // Any more could overflow the clock.
    limit_ = limit < longest ? limit : longest;
    sqlite3_progress_handler(db, instructions_between_checks, limited() ? expired : nullptr, this);
  }

  [[nodiscard]] bool limited() const noexcept { return limit_.count() > 0; }

 private:
  static constexpr int instructions_between_checks = 1000;

  static int expired(void* self) noexcept { return Clock::now() > static_cast<Deadline*>(self)->at_ ? 1 : 0; }

  std::chrono::milliseconds limit_{0};
  Clock::time_point at_ = Clock::time_point::max();
};

}  // namespace constrel::detail::lite
