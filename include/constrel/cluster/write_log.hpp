#pragma once

#include <map>
#include <mutex>

#include "constrel/cluster/topology.hpp"

namespace constrel::detail {

/// How far a site's replicas must have come to show one user's writes. It lasts for a request.
class WriteLog {
 public:
  using Positions = std::map<const Site*, WalPosition>;

  /// Zero if any replica will do.
  [[nodiscard]] WalPosition needed(const Site& site) const {
    const std::lock_guard lock(mutex_);
    const auto found = positions_.find(&site);
    return found == positions_.end() ? 0 : found->second;
  }

  void require(const Site& site, WalPosition position) {
    const std::lock_guard lock(mutex_);
    positions_[&site] = position;
  }

  /// The position is asked for only when the request ends, so until then only the writer is sure to have the write.
  void note_write(const Site& site) {
    const std::lock_guard lock(mutex_);
    positions_[&site] = writer_only;
    wrote_ = true;
  }

  [[nodiscard]] bool wrote() const {
    const std::lock_guard lock(mutex_);
    return wrote_;
  }

  [[nodiscard]] Positions positions() const {
    const std::lock_guard lock(mutex_);
    return positions_;
  }

 private:
  mutable std::mutex mutex_;
  Positions positions_;
  bool wrote_ = false;
};

}  // namespace constrel::detail
