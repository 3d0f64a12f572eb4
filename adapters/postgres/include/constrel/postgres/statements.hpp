#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "constrel/postgres/prepare.hpp"
#include "constrel/runtime/statement_cache.hpp"

namespace constrel::detail::pg {

/// Counts the changes of schema that any connection of one pool has made or met.
using SchemaVersion = std::atomic<unsigned>;

/// One connection's prepared statements.
class Statements {
  struct Slot;

 public:
  /// Keeps a statement on the server after the cache has dropped it, as a batch longer than the cache needs.
  class Handle {
   public:
    Handle() = default;
    explicit Handle(Slot* slot) noexcept : slot_(slot) { ++slot_->handles; }
    Handle(const Handle& other) noexcept : Handle(other.slot_) {}
    Handle& operator=(Handle other) noexcept {
      std::swap(slot_, other.slot_);
      return *this;
    }
    ~Handle() {
      if (slot_ != nullptr && --slot_->handles == 0) slot_->next = std::exchange(*slot_->retired, slot_);
    }

    Prepared& operator*() const noexcept { return slot_->prepared; }
    Prepared* operator->() const noexcept { return &slot_->prepared; }

   private:
    Slot* slot_ = nullptr;
  };

  [[gnu::cold]] Statements(Wire& wire, Catalog& catalog, const Limits& limits, const Options& options,
                           std::shared_ptr<SchemaVersion> version)
      : wire_(wire),
        catalog_(catalog),
        limits_(limits),
        version_(std::move(version)),
        cache_(engine_name, options.statement_limit) {
    // If a pooler does mix up sessions, a name that is unique gives an error, rather than another client's statement.
    if (!options.prepared_statements) return;
    const auto now = std::chrono::system_clock::now().time_since_epoch().count();
    prefix_ = concat({"constrel_", spell(PQbackendPID(wire.get()) & INT32_MAX), "_", spell(now & INT32_MAX), "_"});
  }
  Statements(const Statements&) = delete;
  Statements& operator=(const Statements&) = delete;
  [[gnu::cold]] ~Statements() {
    cache_.clear();
    while (retired_ != nullptr) delete std::exchange(retired_, retired_->next);
  }

  /// Prepares it on first use. The reference lasts until the next call.
  [[nodiscard]] const Handle& find(const Statement& statement) {
    if (version_->load(std::memory_order_relaxed) != seen_) [[unlikely]]
      catch_up();
    const auto* entry = cache_.find(statement);
    return entry != nullptr ? entry->handle : prepare(statement, false);
  }

  /// Prepares it anew, as the schema is now.
  [[gnu::cold]] const Handle& renew(const Statement& statement, bool declare_lists) {
    forget(statement);
    return prepare(statement, declare_lists);
  }

  [[gnu::cold]] void forget(const Statement& statement) {
    if (auto* entry = cache_.find(statement)) cache_.invalidate(entry);
  }

  /// Makes every connection of the pool prepare anew, so that one change fails no more than one transaction.
  void schema_changed() noexcept { version_->fetch_add(1, std::memory_order_relaxed); }

  /// The server has dropped them all.
  [[gnu::cold]] void discarded() noexcept {
    cache_.clear();
    for (Slot* slot = retired_; slot != nullptr; slot = slot->next) slot->held = false;
  }

 private:
  struct Slot {
    Slot** retired;
    Slot* next = nullptr;
    std::size_t handles = 0;
    bool held = false;
    Prepared prepared{};
  };

  [[gnu::cold]] void catch_up() noexcept {
    seen_ = version_->load(std::memory_order_relaxed);
    cache_.clear();
  }

  [[gnu::cold]] const Handle& prepare(const Statement& statement, bool declare_lists) {
    auto* slot = new Slot{&retired_};
    const Handle handle(slot);
    if (!prefix_.empty()) append(handle->name, {prefix_, spell(++serial_)});
    Preparer(wire_, catalog_, limits_, statement, declare_lists).run(*handle, slot->held);
    const auto* entry = cache_.insert(statement, handle);
    deallocate();
    return entry->handle;
  }

  /// It fails only if the server has lost them already, which must not harm a transaction.
  [[gnu::cold]] void deallocate() {
    if (wire_.state() == State::failed_transaction) return;
    std::string script;
    while (retired_ != nullptr) {
      const std::string& name = retired_->prepared.name;
      if (retired_->held && !name.empty()) append(script, {"DEALLOCATE ", name, ";"});
      delete std::exchange(retired_, retired_->next);
    }
    if (script.empty()) return;
    const bool guarded = wire_.state() == State::in_transaction;
    if (guarded) script = concat({"SAVEPOINT constrel_drop;", script, "RELEASE constrel_drop"});
    wire_.send_script(script.c_str());
    if (wire_.finish() && guarded) wire_.execute("ROLLBACK TO constrel_drop; RELEASE constrel_drop");
  }

  Wire& wire_;
  Catalog& catalog_;
  const Limits& limits_;
  std::shared_ptr<SchemaVersion> version_;
  unsigned seen_ = 0;
  std::string prefix_;
  std::int64_t serial_ = 0;
  Slot* retired_ = nullptr;  ///< Those without a handle, which the server has yet to hear about.
  adapter::StatementCache<Handle> cache_;
};

}  // namespace constrel::detail::pg
