#pragma once

#include <string>
#include <utility>
#include <vector>

#include "constrel/record.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"

namespace records {

using namespace constrel;
using Lines = std::vector<std::string>;
using Names = std::vector<std::string_view>;

/// The statements that `work` sends, with SQLite's placeholders.
inline Lines sent(const test::Db& db, Proceed work) {
  Lines lines;
  db.on_statement([&](const StatementEvent& event) {
    for (char& c : lines.emplace_back(event.sql)) c = c == '$' ? '?' : c;
  });
  work();
  db.on_statement(nullptr);
  return lines;
}

template <class F>
Lines sent(const test::Db& db, const F& work) {
  return sent(db, Proceed(work));
}

/// Each error as `column:code`.
inline Lines codes(const ValidationErrors& errors) {
  Lines lines;
  for (const ValidationError& error : errors) lines.push_back(error.column + ':' + error.code);
  return lines;
}

}  // namespace records
