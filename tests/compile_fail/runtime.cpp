#include "constrel/runtime/database.hpp"

using namespace constrel;

void misuses(const AnyDatabase& db, const AnyDatabase::Reading& reader) {
#if FAIL_execute_on_a_reading_handle
  // error: constrel: execute may write
  reader.execute("VACUUM");
#else
  (void)reader.engine();
#endif

#if FAIL_block_with_a_wrong_parameter
  // error: constrel: a transaction's block takes the handle
  db.transaction([](int) {});
#else
  db.transaction([](const AnyDatabase&) {});
#endif
}
