#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "constrel/sql/statement.hpp"

namespace constrel::adapter {

/// The prepared statements of one connection; the least recently used go first. The cache destroys the `Handle`s that
/// it drops, so a handle that owns something frees it in its destructor.
///
///     auto* entry = cache.find(statement);
///     if (entry == nullptr) entry = cache.insert(statement, prepare(statement));
///     const StatementCache<Handle>::Use use(*entry);
///     step(entry->handle);
template <class Handle>
class StatementCache {
 public:
  class Use;

  /// One prepared statement. Its address is stable.
  class Entry {
   public:
    Handle handle;

   private:
    friend StatementCache;
    friend Use;
    explicit Entry(Handle&& prepared) : handle(std::move(prepared)) {}

    const Statement* address_ = nullptr;
    Entry* chain_ = nullptr;
    Entry* newer_ = nullptr;
    Entry* older_ = nullptr;
    std::size_t hash_ = 0;
    bool in_use_ = false;
    bool stale_ = false;
    std::string key_;
  };

  /// While this lives the entry is neither found nor dropped, so a re-entrant run prepares a copy of its own.
  class Use {
   public:
    explicit Use(Entry& entry) noexcept : entry_(&entry) { entry.in_use_ = true; }
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;
    ~Use() { entry_->in_use_ = false; }

   private:
    Entry* entry_;
  };

  /// `engine` must outlive the cache. Only entries in use, and the newest, can take it past `limit`.
  StatementCache(std::string_view engine, std::size_t limit) : engine_(engine), limit_(limit) {
    while (mask_ < limit && mask_ < max_mask) mask_ = mask_ * 2 + 1;
    buckets_ = new Entry*[mask_ + 1]();
  }
  StatementCache(const StatementCache&) = delete;
  StatementCache& operator=(const StatementCache&) = delete;
  ~StatementCache() {
    while (oldest_ != nullptr) drop(oldest_);
    delete[] buckets_;
  }

  /// An entry for this statement that is not in use, or null.
  [[nodiscard]] Entry* find(const Statement& statement) {
    if (!statement.constant) return find_by_text(statement);
    for (Entry* entry = buckets_[hash_of(&statement) & mask_]; entry != nullptr; entry = entry->chain_) {
      if (entry->address_ == &statement && !entry->in_use_) return touch(entry);
    }
    return nullptr;
  }

  /// Adds an entry. `evicted(Handle&)` sees each handle that is dropped to make room, just before it is destroyed.
  template <class Evicted>
  [[gnu::cold]] Entry* insert(const Statement& statement, Handle handle, Evicted&& evicted) {
    for (Entry* entry = oldest_; entry != nullptr && (size_ >= limit_ || entry->stale_);) {
      Entry* const next = entry->newer_;
      if (!entry->in_use_) {
        evicted(entry->handle);
        drop(entry);
      }
      entry = next;
    }
    std::string key;
    if (!statement.constant) write_key(statement, key);
    auto* entry = new Entry(std::move(handle));
    entry->address_ = statement.constant ? &statement : nullptr;
    entry->hash_ = statement.constant ? hash_of(&statement) : hash_of(key);
    entry->key_ = std::move(key);
    entry->chain_ = std::exchange(buckets_[entry->hash_ & mask_], entry);
    link_newest(entry);
    ++size_;
    return entry;
  }
  // NOLINTNEXTLINE(performance-unnecessary-value-param): some handles can only be moved.
  Entry* insert(const Statement& statement, Handle handle) {
    return insert(statement, std::move(handle), [](Handle&) {});
  }

  /// The entry is never found again. It may be in use; a later `insert` evicts it.
  [[gnu::cold]] void invalidate(Entry* entry) noexcept {
    entry->address_ = nullptr;
    entry->stale_ = true;
    unlink(entry);
    entry->older_ = nullptr;
    entry->newer_ = oldest_;
    (oldest_ != nullptr ? oldest_->older_ : newest_) = entry;
    oldest_ = entry;
  }

  /// Destroys every entry that is not in use, and invalidates the rest.
  [[gnu::cold]] void clear() noexcept {
    for (Entry* entry = oldest_; entry != nullptr;) {
      Entry* const next = entry->newer_;
      entry->in_use_ ? invalidate(entry) : drop(entry);
      entry = next;
    }
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

 private:
  static constexpr std::size_t max_mask = 4095;

  static std::size_t hash_of(const Statement* address) noexcept {
    return static_cast<std::size_t>((reinterpret_cast<std::uintptr_t>(address) * 0x9E3779B97F4A7C15ULL) >> 40U);
  }
  static std::size_t hash_of(std::string_view key) noexcept { return std::hash<std::string_view>{}(key); }

  // The types come first and have a fixed width, so no text can pass for them.
  void write_key(const Statement& statement, std::string& key) const {
    key.clear();
    for (std::size_t i = 0; i < statement.param_count; ++i) {
      const Field& field = *statement.params[i];
      key.push_back(field.column.empty() ? 'v' : 'c');
      key.append(reinterpret_cast<const char*>(&field.type), sizeof(Type));
    }
    key.push_back(':');
    key.append(statement.sql_for(engine_));
  }

  [[gnu::noinline]] Entry* find_by_text(const Statement& statement) {
    write_key(statement, probe_);
    for (Entry* entry = buckets_[hash_of(probe_) & mask_]; entry != nullptr; entry = entry->chain_) {
      if (!entry->in_use_ && !entry->stale_ && entry->key_ == probe_) return touch(entry);
    }
    return nullptr;
  }

  Entry* touch(Entry* entry) noexcept {
    if (entry != newest_) {
      unlink(entry);
      link_newest(entry);
    }
    return entry;
  }

  void unlink(Entry* entry) noexcept {
    (entry->newer_ != nullptr ? entry->newer_->older_ : newest_) = entry->older_;
    (entry->older_ != nullptr ? entry->older_->newer_ : oldest_) = entry->newer_;
  }

  void link_newest(Entry* entry) noexcept {
    entry->newer_ = nullptr;
    entry->older_ = newest_;
    (newest_ != nullptr ? newest_->newer_ : oldest_) = entry;
    newest_ = entry;
  }

  [[gnu::cold]] void drop(Entry* entry) noexcept {
    Entry** link = &buckets_[entry->hash_ & mask_];
    while (*link != entry) link = &(*link)->chain_;
    *link = entry->chain_;
    unlink(entry);
    --size_;
    delete entry;
  }

  Entry** buckets_ = nullptr;
  std::size_t mask_ = 15;
  Entry* newest_ = nullptr;
  Entry* oldest_ = nullptr;
  std::size_t size_ = 0;
  std::string_view engine_;
  std::size_t limit_;
  std::string probe_;
};

}  // namespace constrel::adapter
