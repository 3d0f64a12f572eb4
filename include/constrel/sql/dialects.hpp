#pragma once

namespace constrel {

struct Sqlite {};
struct Postgres {};

}  // namespace constrel
