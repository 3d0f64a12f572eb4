// Runs one contender for the driver. Usage: PROGRAM URL ordinary|prepared
//
// Each line of input gets a line of output:
//   OPERATION SIZE THREADS REPEATS  ->  NANOSECONDS DIGEST ALLOCATIONS PEAK_KIB, or "-" if it is not offered
//   sql STATEMENTS                  ->  the first cell

#include <chrono>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <iostream>
#include <latch>
#include <new>
#include <numeric>
#include <thread>

#include "benchmarks/contender.hpp"

namespace {
thread_local std::uint64_t allocations = 0;
}  // namespace

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace bench {
namespace {

constexpr Key user_count = 10'000;
constexpr Key account_count = 1'000;

/// Visits every user before it repeats one, in an order that is far from the stored one.
Key scattered(Key step) { return step * 7919 % user_count + 1; }

std::vector<Person> new_people(Key count) {
  std::vector<Person> rows;
  rows.reserve(static_cast<std::size_t>(count));
  for (Key n = 1; n <= count; ++n) {
    const std::string name = "user" + std::to_string(n);
    rows.push_back({0, name, name + "@mail.example.org", static_cast<int>(18 + n % 60), static_cast<double>(n) / 4});
  }
  return rows;
}

using Operation = std::function<Digest(Contender&, Key step)>;

/// Makes the operation's input, so that this is not timed.
Operation operation_named(const std::string& name, Key size) {
  const auto start = [size](Key step) { return size < user_count ? scattered(step) : 0; };
  if (name == "find") return [](Contender& c, Key step) { return c.find(scattered(step)); };
  if (name == "scan") return [=](Contender& c, Key step) { return c.scan(start(step), start(step) + size); };
  if (name == "join") return [=](Contender& c, Key step) { return c.join(start(step), start(step) + 2 * size); };
  if (name == "stream") return [=](Contender& c, Key) { return c.stream(size); };
  if (name == "includes") return [=](Contender& c, Key) { return c.includes(size); };
  if (name == "preload") return [=](Contender& c, Key) { return c.preload(size); };
  if (name == "insert") return [rows = new_people(size)](Contender& c, Key) { return c.insert(rows); };
  if (name == "bulk_insert") return [rows = new_people(size)](Contender& c, Key) { return c.bulk_insert(rows), 0U; };
  if (name == "update") return [=](Contender& c, Key) { return c.update(size), 0U; };
  if (name == "edit") return [](Contender& c, Key step) { return c.edit(step % account_count + 1), 0U; };
  if (name != "batch") throw std::invalid_argument("no operation is called " + name);
  std::vector<Key> ids;
  ids.reserve(static_cast<std::size_t>(size));
  for (Key step = 0; step < size; ++step) ids.push_back(scattered(step));
  return [ids](Contender& c, Key) { return c.batch(ids); };
}

/// getrusage would report the driver's peak, which a process inherits when it is started.
long peak_kib() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  long size = 0;
  status >> size;
  return size;
}

class Worker {
 public:
  explicit Worker(const Setup& setup) { contenders_.push_back(make_contender(setup)); }

  void answer(const std::string& command) {
    if (command == "sql") {
      std::string sql;
      std::getline(std::cin, sql);
      std::cout << contenders_[0]->administer(sql);
      return;
    }
    Key size = 0;
    std::size_t threads = 0;
    Key repeats = 0;
    std::cin >> size >> threads >> repeats;
    measure(operation_named(command, size), threads, repeats);
  }

 private:
  /// Each thread does `repeats` operations.
  void measure(const Operation& operation, std::size_t threads, Key repeats) {
    while (contenders_.size() < threads) contenders_.push_back(contenders_[0]->for_another_thread());
    std::vector<Digest> digests(threads);
    const auto work = [&](std::size_t thread) {
      const Key first = static_cast<Key>(thread) * repeats;
      Digest sum = 0;
      for (Key step = first; step < first + repeats; ++step) sum += operation(*contenders_[thread], step);
      digests[thread] = sum;
    };

    std::latch gate(1);
    std::vector<std::jthread> others;
    for (std::size_t thread = 1; thread < threads; ++thread) {
      others.emplace_back([&, thread] {
        gate.wait();
        work(thread);
      });
    }
    const std::uint64_t allocated_before = allocations;
    const auto started = std::chrono::steady_clock::now();
    gate.count_down();
    work(0);
    others.clear();
    const std::chrono::nanoseconds elapsed = std::chrono::steady_clock::now() - started;
    const std::uint64_t allocated = allocations - allocated_before;
    std::cout << elapsed.count() << ' ' << std::accumulate(digests.begin(), digests.end(), Digest{}) << ' ' << allocated
              << ' ' << peak_kib();
  }

  std::vector<std::unique_ptr<Contender>> contenders_;
};

}  // namespace
}  // namespace bench

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("expected a URL, then ordinary or prepared");
  // A process that has never had a second thread skips locks and atomics that a real service pays for.
  std::thread([] {}).join();
  bench::Worker worker({.url = argv[1], .prepared = std::string_view(argv[2]) == "prepared"});
  for (std::string command; std::cin >> command; std::cout << '\n' << std::flush) {
    try {
      worker.answer(command);
    } catch (const bench::NotOffered&) {
      std::cout << '-';
    }
  }
} catch (const std::exception& error) {
  std::cerr << argv[0] << ": " << error.what() << '\n';
  return 1;
}
