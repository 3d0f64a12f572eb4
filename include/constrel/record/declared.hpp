#pragma once

// What rules and callbacks have in common: conditions, and a place in the table's struct.

#include <cstdint>
#include <tuple>
#include <type_traits>
#include <utility>

#include "constrel/record/rules.hpp"
#include "constrel/record/state.hpp"
#include "constrel/runtime/finders.hpp"
#include "constrel/schema/hooks.hpp"

namespace constrel::detail {

enum class Action : std::uint8_t { create = 1, update = 2, destroy = 4 };

/// A set of actions. An empty one stands for all.
struct Actions {
  unsigned bits = 0;

  [[nodiscard]] constexpr Actions with(Action action) const { return {bits | static_cast<unsigned>(action)}; }
  [[nodiscard]] constexpr bool covers(Action action) const {
    return bits == 0 || (bits & static_cast<unsigned>(action)) != 0;
  }
};

template <class F, class T>
concept RecordPredicate = requires(const F& f, const Record<T>& record) {
  static_cast<bool>(std::declval<std::invoke_result_t<const F&, const Record<T>&>>());
};

struct Always {
  template <class T>
  using broken = List<>;

  template <class T>
  static constexpr bool holds(const Record<T>& /*record*/) {
    return true;
  }
};

/// The conditions `Earlier`, and that `F` gives `Wanted`. `F` may also be a pointer to a member of the row.
template <class Earlier, class F, bool Wanted>
struct Provided {
  template <class T>
  using broken = decltype(typename Earlier::template broken<T>{} +
                          ListIf<!RecordPredicate<F, T>, rule::ConditionTakesRecord<F>>{});

  Earlier earlier;
  F f;

  template <class T>
  [[nodiscard]] bool holds([[maybe_unused]] const Record<T>& record) const {
    if constexpr (RecordPredicate<F, T>) {
      return earlier.holds(record) && static_cast<bool>(std::apply(f, std::tie(record))) == Wanted;
    } else {
      (void)rule::ConditionTakesRecord<F>{};
      return false;
    }
  }
};

/// Whether a user's function takes these arguments and returns nothing, so that no result goes unheeded.
template <class F, class... Args>
concept Procedure = std::is_void_v<std::invoke_result_t<const F&, Args...>>;

/// The same, with or without a handle before them.
template <class F, class Db, class... Args>
concept ProcedureOn = Procedure<F, Args...> || Procedure<F, Db&, Args...>;

/// Calls such a function. `handle()` is asked only if it takes one.
template <class F, class Handle, class... Args>
void call_procedure(const F& f, [[maybe_unused]] const Handle& handle, Args&... args) {
  if constexpr (Procedure<F, Args&...>) {
    std::apply(f, std::tie(args...));
  } else {
    auto db = handle();
    f(db, args...);
  }
}

/// It outlives the lambdas that capture it. It has no state to share among threads.
template <class T>
inline T table_object{};

/// A tuple as it is, and anything else as a tuple of one.
template <class Items>
auto as_tuple(Items items) {
  if constexpr (is_tuple<Items>) {
    return items;
  } else {
    return std::tuple<Items>(std::move(items));
  }
}

template <class T>
auto own_validations() {
  if constexpr (requires { table_object<T>.validations(); }) {
    return as_tuple(table_object<T>.validations());
  } else {
    return std::tuple<>{};
  }
}

template <class T>
auto own_callbacks() {
  if constexpr (requires { table_object<T>.callbacks(); }) {
    return as_tuple(table_object<T>.callbacks());
  } else {
    return std::tuple<>{};
  }
}

/// The rules that `T`, or a table that it is a subtype of, breaks by declaring these in a form that cannot be called.
template <class T>
auto broken_hooks() {
  if constexpr (NamesValidations<T> && !requires { table_object<T>.validations(); }) {
    return List<rule::HookCanBeCalled<T, Constant<FixedString("validations")>>>{};
  } else if constexpr (NamesCallbacks<T> && !requires { table_object<T>.callbacks(); }) {
    return List<rule::HookCanBeCalled<T, Constant<FixedString("callbacks")>>>{};
  } else if constexpr (requires { typename BaseFacts<BaseOf<T>>::parent; }) {
    return broken_hooks<typename BaseFacts<BaseOf<T>>::parent>();
  } else {
    return List<>{};
  }
}

/// A subtype has the rules and callbacks of its base, then its own.
template <class T>
auto validations_of() {
  if constexpr (requires { typename BaseFacts<BaseOf<T>>::parent; }) {
    using Parent = typename BaseFacts<BaseOf<T>>::parent;
    const auto inherit = []<class Item>(const Item& item) {
      if constexpr (requires { item.template declared_by<Parent>(); }) {
        return item.template declared_by<Parent>();
      } else {
        return item;
      }
    };
    return std::apply(
        [&](const auto&... items) { return std::tuple_cat(std::tuple{inherit(items)}..., own_validations<T>()); },
        validations_of<Parent>());
  } else {
    return own_validations<T>();
  }
}

template <class T>
auto callbacks_of() {
  if constexpr (requires { typename BaseFacts<BaseOf<T>>::parent; }) {
    return std::tuple_cat(callbacks_of<typename BaseFacts<BaseOf<T>>::parent>(), own_callbacks<T>());
  } else {
    return own_callbacks<T>();
  }
}

template <class... Items>
List<Items...> items_in(const std::tuple<Items...>& items);

template <class T>
using ValidationsOf = decltype(items_in(validations_of<T>()));
template <class T>
using CallbacksOf = decltype(items_in(callbacks_of<T>()));

}  // namespace constrel::detail
