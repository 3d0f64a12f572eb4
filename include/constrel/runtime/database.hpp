#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "constrel/runtime/administration.hpp"
#include "constrel/runtime/backend.hpp"
#include "constrel/runtime/calculations.hpp"
#include "constrel/runtime/finders.hpp"
#include "constrel/runtime/inserts.hpp"
#include "constrel/runtime/pages.hpp"
#include "constrel/runtime/reads.hpp"
#include "constrel/runtime/records.hpp"
#include "constrel/runtime/transactions.hpp"
#include "constrel/runtime/writes.hpp"
#include "constrel/sql/dialects.hpp"

namespace constrel {

namespace detail {
template <class Dialect, class... Dialects>
inline constexpr bool among_dialects = (std::is_same_v<Dialect, Dialects> || ...);
}  // namespace detail

/// A handle on a database that speaks one of `Dialects`. Copies share one pool, and every call is safe from any thread.
template <Access Allowed, adapter::DialectType... Dialects>
class BasicDatabase : public detail::Administration<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Transactions<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Reads<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Finders<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Calculations<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Pages<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Inserts<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Writes<BasicDatabase<Allowed, Dialects...>>,
                      public detail::Records<BasicDatabase<Allowed, Dialects...>> {
 public:
  static constexpr Access allowed = Allowed;
  using dialects = detail::List<Dialects...>;
  /// The same handle without its writes.
  using Reading = BasicDatabase<Access::read, Dialects...>;

  using detail::Administration<BasicDatabase>::execute;
  using detail::Writes<BasicDatabase>::execute;

  explicit BasicDatabase(std::shared_ptr<detail::Backend> backend) noexcept : backend_(std::move(backend)) {}

  /// A handle converts to one that allows less, or that is ready for more engines.
  template <Access Other, class... Others>
    requires((Allowed == Other || Allowed == Access::read) && (detail::among_dialects<Others, Dialects...> && ...))
  BasicDatabase(const BasicDatabase<Other, Others...>& other) noexcept : backend_(other.backend()) {}

  /// For the library and for adapters.
  [[nodiscard]] const std::shared_ptr<detail::Backend>& backend() const noexcept { return backend_; }

 private:
  std::shared_ptr<detail::Backend> backend_;
};

/// A database whose engine is chosen at run time.
using AnyDatabase = BasicDatabase<Access::write, Sqlite, Postgres>;

}  // namespace constrel
