#pragma once

#include <cstdint>

#include "constrel/postgres/libpq.hpp"
#include "constrel/types/cell.hpp"
#include "constrel/types/time_text.hpp"

namespace constrel::detail::pg {

/// The types that share a binary format.
enum class Family : std::uint8_t {
  other,  ///< Travels as text.
  boolean,
  int2,
  int4,
  int8,
  float4,
  float8,
  numeric,
  text,  ///< Also enums and `json`.
  jsonb,
  bytea,
  date,
  timestamp,  ///< With or without a zone: both count from 2000-01-01, which is taken as UTC.
  uuid,
};

constexpr bool is_number(Family family) noexcept { return family >= Family::int2 && family <= Family::numeric; }

inline constexpr std::int64_t epoch_days = 10'957;
inline constexpr std::int64_t epoch_micros = epoch_days * micros_per_day;

/// A type as the server has it. For an array, `family` and `modifier` describe the elements.
struct ServerType {
  Oid oid = 0;
  Oid base = 0;       ///< `oid`, unless that is a domain.
  Oid element = 0;    ///< Zero unless it is an array.
  int modifier = -1;  ///< The length of a `varchar` or the digits of a `numeric`, as `pg_attribute` packs them.
  Family family = Family::other;
  char delimiter = ',';
};

struct Builtin {
  Oid oid;
  Oid array;
  Family family;
};

namespace builtin {
inline constexpr Builtin boolean{16, 1000, Family::boolean};
inline constexpr Builtin bytea{17, 1001, Family::bytea};
inline constexpr Builtin name{19, 1003, Family::text};
inline constexpr Builtin int8{20, 1016, Family::int8};
inline constexpr Builtin int2{21, 1005, Family::int2};
inline constexpr Builtin int4{23, 1007, Family::int4};
inline constexpr Builtin text{25, 1009, Family::text};
inline constexpr Builtin json{114, 199, Family::text};
inline constexpr Builtin float4{700, 1021, Family::float4};
inline constexpr Builtin float8{701, 1022, Family::float8};
inline constexpr Builtin bpchar{1042, 1014, Family::text};
inline constexpr Builtin varchar{1043, 1015, Family::text};
inline constexpr Builtin date{1082, 1182, Family::date};
inline constexpr Builtin timestamp{1114, 1115, Family::timestamp};
inline constexpr Builtin timestamptz{1184, 1185, Family::timestamp};
inline constexpr Builtin numeric{1700, 1231, Family::numeric};
inline constexpr Builtin uuid{2950, 2951, Family::uuid};
inline constexpr Builtin jsonb{3802, 3807, Family::jsonb};

/// The commonest first.
inline constexpr Builtin all[] = {int8, text, int4,  varchar, timestamptz, timestamp, boolean, numeric, float8,
                                  uuid, date, jsonb, int2,    bytea,       float4,    bpchar,  json,    name};
}  // namespace builtin

/// A type whose number is fixed; its family is `other` if there is none.
inline ServerType builtin_type(Oid oid) noexcept {
  for (const Builtin& type : builtin::all) {
    if (type.oid == oid || type.array == oid) {
      return {.oid = oid, .base = oid, .element = type.array == oid ? type.oid : 0, .family = type.family};
    }
  }
  return {.oid = oid, .base = oid};
}

/// The kind of a scalar, or of a list's elements.
constexpr Kind scalar_kind(const Type& type) noexcept { return type.kind == Kind::list ? type.element : type.kind; }

/// The server type that holds every value of a C++ type.
inline Oid declared_oid(const Type& type) noexcept {
  Builtin chosen = builtin::text;
  switch (scalar_kind(type)) {
    case Kind::boolean: chosen = builtin::boolean; break;
    // Functions and operators take `integer` far more often than `smallint`, and would be ambiguous for it.
    case Kind::integer: chosen = type.bytes != 0 && type.bytes <= 4 ? builtin::int4 : builtin::int8; break;
    case Kind::real: chosen = type.bytes == 4 ? builtin::float4 : builtin::float8; break;
    case Kind::blob: chosen = builtin::bytea; break;
    case Kind::decimal: chosen = builtin::numeric; break;
    case Kind::timestamp: chosen = builtin::timestamptz; break;
    case Kind::date: chosen = builtin::date; break;
    case Kind::uuid: chosen = builtin::uuid; break;
    case Kind::json: chosen = builtin::jsonb; break;
    default: break;
  }
  return type.kind == Kind::list ? chosen.array : chosen.oid;
}

}  // namespace constrel::detail::pg
