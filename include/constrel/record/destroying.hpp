#pragma once

#include <memory>
#include <utility>

#include "constrel/record/loading.hpp"
#include "constrel/record/saving.hpp"

namespace constrel::detail {

template <class Db, class T>
void destroy_record(const std::shared_ptr<Backend>& backend, Record<T>& record) {
  if (is_destroyed(record)) return;
  require_writable(record);
  Unit unit(backend, record);
  if constexpr (!writes_alone<T>) unit.begin();
  try {
    with_callbacks<Stage::destroy, Db>(unit, record, Action::destroy, [&] {
      if (is_new(record)) {
        state_of(record).standing = Standing::destroyed;
        return;
      }
      const bool found = RowStore<T>::remove(Db(unit.backend()), record);
      if (!found && !std::is_void_v<LockColumn<T>>) throw_missed(record);
      note_write<Db>(unit, record, Action::destroy, RowOf<T>(record), [](RowOf<T>& /*stored*/) {});
    });
  } catch (const Halt& halt) {
    throw_about<RecordNotDestroyed>(Meta<T>::name, "was not destroyed: ", halt.what());
  }
  unit.commit();
}

}  // namespace constrel::detail
