#pragma once

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <type_traits>
#include <utility>

#include "constrel/record/declared.hpp"
#include "constrel/record/unit.hpp"

namespace constrel {

/// What an around callback calls, once, to let the work go on.
class Proceed {
 public:
  template <class F>
    requires(!std::is_same_v<F, Proceed>)
  explicit Proceed(const F& work)
      : work_(&work), call_([](const void* erased) { (*static_cast<const F*>(erased))(); }) {}

  void operator()() const { call_(work_); }

 private:
  const void* work_;
  void (*call_)(const void*);
};

namespace detail {

enum class Stage : std::uint8_t {
  validation,
  save,
  create,
  update,
  destroy,
  find,
  touch,
  commit,
  rollback,
  add,
  remove
};
enum class Timing : std::uint8_t { before, around, after };

/// One callback. `A` is the association that it watches, or void.
template <Timing When, Stage S, class F, class A = void, class Condition = Always>
struct [[nodiscard]] RecordCallback {
  F f;
  Condition condition{};
  Actions actions{};

  /// Runs only if `predicate(record)` holds, or only if it does not.
  template <class P>
  auto when(P predicate) const {
    return provided<true>(std::move(predicate));
  }
  template <class P>
  auto unless(P predicate) const {
    return provided<false>(std::move(predicate));
  }

  /// Runs only for these kinds of write.
  RecordCallback on_create() const { return {f, condition, actions.with(Action::create)}; }
  RecordCallback on_update() const { return {f, condition, actions.with(Action::update)}; }
  RecordCallback on_destroy() const { return {f, condition, actions.with(Action::destroy)}; }

 private:
  template <bool Wanted, class P>
  RecordCallback<When, S, F, A, Provided<Condition, P, Wanted>> provided(P predicate) const {
    return {f, {condition, std::move(predicate)}, actions};
  }
};

template <class Item>
struct CallbackFacts {
  template <Timing, Stage, class = void>
  static constexpr bool is = false;
  template <class Db, class T>
  using broken = List<rule::CallbacksAreCallbacks<Item>>;
};

template <Timing When, Stage S, class F, class A, class Condition>
struct CallbackFacts<RecordCallback<When, S, F, A, Condition>> {
  template <Timing OtherTiming, Stage OtherStage, class Other = void>
  static constexpr bool is = When == OtherTiming && S == OtherStage && std::is_same_v<A, Other>;

  template <class Db, class T>
  static auto signature() {
    if constexpr (!std::is_void_v<A>) {
      return List<>{};  // Checked where it is called, when the other table is sure to be complete.
    } else if constexpr (When == Timing::around) {
      return ListIf<!ProcedureOn<F, Db, Record<T>&, Proceed&>, rule::AroundCallbackProceeds<F>>{};
    } else {
      return ListIf<!ProcedureOn<F, Db, Record<T>&>, rule::CallbackTakesRecord<F>>{};
    }
  }

  template <class Db, class T>
  using broken = decltype(signature<Db, T>() + typename Condition::template broken<T>{});
};

template <Stage S, class... Items>
constexpr bool has_stage(List<Items...> /*callbacks*/) {
  return ((CallbackFacts<Items>::template is<Timing::before, S> ||
           CallbackFacts<Items>::template is<Timing::around, S> ||
           CallbackFacts<Items>::template is<Timing::after, S>) ||
          ...);
}

template <class T, Stage S>
inline constexpr bool has_callbacks = has_stage<S>(CallbacksOf<T>{});

/// Runs the callbacks of one moment in the order of their declaration. `handle()` gives a `Db` to those that take one.
template <Timing When, Stage S, class Db, class T, class Handle>
void notify(Record<T>& record, Action action, const Handle& handle) {
  const auto each = [&]<class Item>([[maybe_unused]] const Item& callback) {
    if constexpr (CallbackFacts<Item>::template is<When, S>) {
      using Broken = First<typename CallbackFacts<Item>::template broken<Db, T>>;
      if constexpr (!std::is_void_v<Broken>) {
        (void)Broken{};
      } else if (callback.actions.covers(action) && callback.condition.holds(record)) {
        call_procedure(callback.f, handle, record);
      }
    }
  };
  std::apply([&](const auto&... callbacks) { (each(callbacks), ...); }, callbacks_of<T>());
}

/// Runs the before and around callbacks of a stage, from the one at `first` on, with `work` innermost.
template <Stage S, class Db, class T>
void wrap_from(std::size_t first, Unit& unit, Record<T>& record, Action action, Proceed work) {
  std::size_t next = 0;
  [[maybe_unused]] const auto handle = [&] { return unit.handle<Db>(); };
  // True if the callback has taken care of all that follows it.
  const auto wraps = [&]<class Item>([[maybe_unused]] const Item& callback) {
    using Facts = CallbackFacts<Item>;
    [[maybe_unused]] const bool due = next++ >= first;
    if constexpr (Facts::template is<Timing::before, S> || Facts::template is<Timing::around, S>) {
      using Broken = First<typename Facts::template broken<Db, T>>;
      if constexpr (!std::is_void_v<Broken>) {
        (void)Broken{};
      } else if (due && callback.actions.covers(action) && callback.condition.holds(record)) {
        if constexpr (Facts::template is<Timing::before, S>) {
          call_procedure(callback.f, handle, record);
        } else {
          bool started = false;
          bool finished = false;
          const auto rest = [&] {
            if (std::exchange(started, true)) throw Error("an around callback may proceed only once");
            wrap_from<S, Db>(next, unit, record, action, work);
            finished = true;
          };
          Proceed proceed(rest);
          call_procedure(callback.f, handle, record, proceed);
          if (!finished) throw Halt("an around callback did not proceed");
          return true;
        }
      }
    }
    return false;
  };
  if (!std::apply([&](const auto&... callbacks) { return (wraps(callbacks) || ...); }, callbacks_of<T>())) work();
}

/// Does the work of a stage among its callbacks.
template <Stage S, class Db, class T, class Work>
void with_callbacks([[maybe_unused]] Unit& unit, [[maybe_unused]] Record<T>& record, [[maybe_unused]] Action action,
                    const Work& work) {
  if constexpr (has_callbacks<T, S>) {
    wrap_from<S, Db>(0, unit, record, action, Proceed(work));
    notify<Timing::after, S, Db>(record, action, [&] { return unit.handle<Db>(); });
  } else {
    work();
  }
}

/// Makes the callback for one moment from a function.
template <Timing When, Stage S>
struct CallbackMaker {
  template <class F>
  constexpr RecordCallback<When, S, F> operator()(F function) const {
    return {std::move(function)};
  }
};

template <Stage S>
using Before = CallbackMaker<Timing::before, S>;
template <Stage S>
using Around = CallbackMaker<Timing::around, S>;
template <Stage S>
using After = CallbackMaker<Timing::after, S>;

}  // namespace detail

/// The entries of a table's `callbacks()`. Each takes `f(record)` or `f(db, record)`; an around callback also gets a
/// `Proceed`.
inline constexpr detail::Before<detail::Stage::validation> before_validation;
inline constexpr detail::Around<detail::Stage::validation> around_validation;
inline constexpr detail::After<detail::Stage::validation> after_validation;
inline constexpr detail::Before<detail::Stage::save> before_save;
inline constexpr detail::Around<detail::Stage::save> around_save;
inline constexpr detail::After<detail::Stage::save> after_save;
inline constexpr detail::Before<detail::Stage::create> before_create;
inline constexpr detail::Around<detail::Stage::create> around_create;
inline constexpr detail::After<detail::Stage::create> after_create;
inline constexpr detail::Before<detail::Stage::update> before_update;
inline constexpr detail::Around<detail::Stage::update> around_update;
inline constexpr detail::After<detail::Stage::update> after_update;
inline constexpr detail::Before<detail::Stage::destroy> before_destroy;
inline constexpr detail::Around<detail::Stage::destroy> around_destroy;
inline constexpr detail::After<detail::Stage::destroy> after_destroy;
/// Runs when a row is loaded as a record.
inline constexpr detail::After<detail::Stage::find> after_find;
/// Runs after `touch`.
inline constexpr detail::After<detail::Stage::touch> after_touch;
/// Runs once for each record that was written, after the outermost transaction has committed.
inline constexpr detail::After<detail::Stage::commit> after_commit;
/// Runs for each write that is undone, after the record has been restored.
inline constexpr detail::After<detail::Stage::rollback> after_rollback;

}  // namespace constrel
