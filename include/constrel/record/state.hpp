#pragma once

// A record, and what it remembers.

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "constrel/record/errors.hpp"
#include "constrel/record/tie.hpp"
#include "constrel/runtime/records.hpp"

namespace constrel {

namespace detail {

enum class Standing : std::uint8_t { fresh, stored, destroyed };

using ColumnNames = std::vector<std::string_view>;

class Unit;

/// A record that was built through an association, and is saved with the record that holds it.
class Built {
 public:
  Built() = default;
  Built& operator=(const Built&) = delete;
  virtual ~Built() = default;

  [[nodiscard]] virtual std::unique_ptr<Built> clone() const = 0;
  /// The record, if it is one of the table with this `table_object`; otherwise null.
  [[nodiscard]] virtual void* record(const void* table) = 0;
  /// Whether saving it would write something.
  [[nodiscard]] virtual bool pending() const = 0;
  /// Adds the holder's columns that wait for its key.
  virtual void list_unfilled(ColumnNames& names) const = 0;
  /// Adds its errors to the holder's.
  virtual void validate(const std::shared_ptr<Backend>& backend, void* holder, ValidationErrors& errors) = 0;
  virtual void save(Unit& outer, void* holder) = 0;
  /// Notes that its key or join row is stored, until the transaction is undone.
  virtual void attach(Backend& backend) = 0;
  /// Brings the holder's counters and times up to date after a save.
  virtual void refresh(Unit& outer, void* holder) = 0;

  const void* association = nullptr;  ///< An address that stands for it; null once the holder has let go.
  bool parent = false;                ///< It is saved before its holder.

 protected:
  Built(const Built&) = default;
};

/// Each is on the heap, so that a reference to it outlasts a move of its holder.
struct BuiltList {
  BuiltList() = default;
  BuiltList(const BuiltList& other) {
    for (const auto& item : other.items) items.push_back(item->clone());
  }
  BuiltList(BuiltList&&) noexcept = default;
  BuiltList& operator=(BuiltList other) noexcept {
    items.swap(other.items);
    return *this;
  }
  ~BuiltList() = default;

  std::vector<std::unique_ptr<Built>> items;
};

/// Input that could not be cast. It stands for as long as its column keeps the value that it has in `row`.
template <class Row>
struct Rejection {
  ValidationError error;
  Row row;
  bool (*unchanged)(const Row&, const Row&);
};

template <class Row>
struct RecordState {
  Row stored{};
  std::optional<Row> earlier{};  ///< What `stored` was before the last save, if that wrote anything.
  Standing standing = Standing::fresh;
  bool read_only = false;
  std::shared_ptr<Backend> home{};
  std::vector<Rejection<Row>> rejected{};
  BuiltList built{};
};

struct Inside {
  template <class R>
  static auto& state(R& record) noexcept {
    return record.constrel_state_;
  }
  template <class R>
  static auto& tie(R& record) noexcept {
    return record.constrel_tie_;
  }
};

}  // namespace detail

/// A row of the table `T` that remembers how it was loaded. It has no members but the row's, since those may be called
/// anything: `changed(record)` and the like are free functions.
template <TableType T>
class Record<T> : public RowOf<T> {
 public:
  /// A new record, which `save` will insert.
  Record() : RowOf<T>{} {}
  explicit Record(RowOf<T> constrel_row) : RowOf<T>(std::move(constrel_row)) {}

  Record(const Record& constrel_other) : RowOf<T>(constrel_other), constrel_state_(constrel_other.constrel_state_) {
    constrel_tie_.join(constrel_other.constrel_tie_.write(), false);
  }
  Record(Record&& constrel_other) noexcept(std::is_nothrow_move_constructible_v<RowOf<T>>)
      : RowOf<T>(static_cast<RowOf<T>&&>(constrel_other)), constrel_state_(std::move(constrel_other.constrel_state_)) {
    constrel_tie_.take_over(constrel_other.constrel_tie_);
  }
  Record& operator=(const Record& constrel_other) {
    if (this != &constrel_other) *this = Record(constrel_other);
    return *this;
  }
  Record& operator=(Record&& constrel_other) noexcept(std::is_nothrow_move_assignable_v<RowOf<T>>) {
    if (this == &constrel_other) return *this;
    constrel_tie_.take_over(constrel_other.constrel_tie_);
    static_cast<RowOf<T>&>(*this) = static_cast<RowOf<T>&&>(constrel_other);
    constrel_state_ = std::move(constrel_other.constrel_state_);
    return *this;
  }
  ~Record() = default;

 private:
  friend detail::Inside;
  detail::RecordState<RowOf<T>> constrel_state_{};
  detail::Tie constrel_tie_{this};
};

namespace detail {

template <class R>
struct TableOfRecord {
  using type = void;
};
template <class T>
struct TableOfRecord<Record<T>> {
  using type = T;
};

/// The table of a record that is not const, or void.
template <class R>
using TableOf = typename TableOfRecord<R>::type;

template <class T>
RecordState<RowOf<T>>& state_of(Record<T>& record) noexcept {
  return Inside::state(record);
}
template <class T>
const RecordState<RowOf<T>>& state_of(const Record<T>& record) noexcept {
  return Inside::state(record);
}

template <class T>
RowOf<T>& row_of(Record<T>& record) noexcept {
  return record;
}
template <class T>
const RowOf<T>& row_of(const Record<T>& record) noexcept {
  return record;
}

template <class T>
void require_not_destroyed(const Record<T>& record) {
  if (state_of(record).standing == Standing::destroyed) throw_about<ReadOnlyRecord>(Meta<T>::name, "was destroyed");
}

template <class T>
void require_writable(const Record<T>& record) {
  if (state_of(record).read_only) throw_about<ReadOnlyRecord>(Meta<T>::name, "is marked read-only");
  require_not_destroyed(record);
}

template <class T>
void require_stored(const Record<T>& record) {
  if (state_of(record).standing == Standing::fresh) throw_about<RecordNotSaved>(Meta<T>::name, "is new; save it first");
}

}  // namespace detail

/// Whether the record has not been stored yet.
template <class T>
[[nodiscard]] bool is_new(const Record<T>& record) noexcept {
  return detail::state_of(record).standing == detail::Standing::fresh;
}

/// Whether it has been stored, and not destroyed.
template <class T>
[[nodiscard]] bool is_persisted(const Record<T>& record) noexcept {
  return detail::state_of(record).standing == detail::Standing::stored;
}

/// Whether it has been destroyed.
template <class T>
[[nodiscard]] bool is_destroyed(const Record<T>& record) noexcept {
  return detail::state_of(record).standing == detail::Standing::destroyed;
}

/// Makes every later write of this record, and of its copies, throw `ReadOnlyRecord`.
template <class T>
void mark_read_only(Record<T>& record) noexcept {
  detail::state_of(record).read_only = true;
}

/// Whether it has been marked so.
template <class T>
[[nodiscard]] bool is_read_only(const Record<T>& record) noexcept {
  return detail::state_of(record).read_only;
}

}  // namespace constrel
