// The baseline on PostgreSQL: prepared once, binary in both directions, binary COPY, and pipeline mode.
#include <endian.h>
#include <libpq-fe.h>

#include <array>
#include <bit>
#include <cstring>

#include "benchmarks/hand_written.hpp"

namespace bench {
namespace {

/// Converts to network byte order, or from it.
template <class T>
T swapped(T value) {
  if constexpr (sizeof(T) == 8) {
    return std::bit_cast<T>(htobe64(std::bit_cast<std::uint64_t>(value)));
  } else if constexpr (sizeof(T) == 4) {
    return std::bit_cast<T>(htobe32(std::bit_cast<std::uint32_t>(value)));
  } else {
    return std::bit_cast<T>(htobe16(std::bit_cast<std::uint16_t>(value)));
  }
}

/// Appends values in PostgreSQL's binary format to a buffer that is known to have room.
struct Writer {
  char* end;

  template <class T>
  void put(T value) {
    value = swapped(value);
    bytes({reinterpret_cast<const char*>(&value), sizeof value});
  }
  void bytes(std::string_view text) { end += text.copy(end, text.size()); }
  template <class T>
  void field(T value) {
    put(int{sizeof value});
    put(value);
  }
  void field(const std::string& text) {
    put(static_cast<int>(text.size()));
    bytes(text);
  }
};

template <std::size_t Count>
class Bound {
 public:
  template <class... Parameters>
  explicit Bound(const Parameters&... parameters) {
    formats.fill(1);
    (add(parameters), ...);
  }

  std::array<const char*, Count> values{};
  std::array<int, Count> lengths{};
  std::array<int, Count> formats{};

 private:
  template <class T>
  void add(T number) {
    Writer{numbers_[count_].data()}.put(number);
    point_at(numbers_[count_].data(), sizeof number);
  }
  void add(const std::string& text) { point_at(text.data(), text.size()); }
  void add(Moment moment) {
    using namespace std::chrono;
    add((moment - sys_days(2000y / January / 1)).count());
  }
  void add(const std::vector<Key>& keys) {
    constexpr int int8_oid = 20;
    list_.resize(20 + 12 * keys.size());
    Writer out{list_.data()};
    for (const int word : {1, 0, int8_oid, static_cast<int>(keys.size()), 1}) out.put(word);
    for (const Key key : keys) out.field(key);
    point_at(list_.data(), list_.size());
  }
  void point_at(const char* bytes, std::size_t size) {
    values[count_] = bytes;
    lengths[count_++] = static_cast<int>(size);
  }

  std::size_t count_ = 0;
  std::array<std::array<char, 8>, Count> numbers_{};
  std::vector<char> list_;
};

class RawLibpq {
  using Text = std::string_view;
  using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

 public:
  static constexpr bool takes_lists = true;
  static constexpr bool postgres() { return true; }

  explicit RawLibpq(const Setup& setup) : owner_(PQconnectdb(setup.url.c_str()), PQfinish), db_(owner_.get()) {
    require(PQstatus(db_) == CONNECTION_OK);
  }

  template <class... Cells, class Visit, class... Parameters>
  void rows(const Query& query, const Visit& visit, const Parameters&... parameters) {
    visit_rows<Cells...>(execute(query, parameters...).get(), visit);
  }
  [[nodiscard]] std::size_t row_count() const { return static_cast<std::size_t>(row_count_); }

  template <class... Parameters>
  long run(const Query& query, const Parameters&... parameters) {
    return std::strtol(PQcmdTuples(execute(query, parameters...).get()), nullptr, 10);
  }

  template <class Block>
  void transaction(bool /*writes*/, const Block& block) {
    checked(PQexec(db_, sql::begin.sql));
    block();
    checked(PQexec(db_, sql::commit.sql));
  }

  /// Single-row mode is how libpq reads a query's rows in constant memory.
  template <class Visit>
  void stream(const Visit& visit, Key last) {
    send(sql::stream, last);
    require(PQsetSingleRowMode(db_) == 1);
    drain(visit);
  }

  void batch(std::span<const Key> ids, std::vector<Person>& found) {
    prepared(sql::find);
    require(PQenterPipelineMode(db_) == 1);
    for (const Key id : ids) send(sql::find, id);
    require(PQpipelineSync(db_) == 1);
    for (std::size_t left = ids.size(); left > 0; --left) {
      drain([&](Key id, Text name, Text email, int age, double score) {
        found.push_back({id, std::string(name), std::string(email), age, score});
      });
    }
    checked(PQgetResult(db_));
    require(PQexitPipelineMode(db_) == 1);
  }

  void bulk_insert(std::span<const Person> people) {
    checked(PQexec(db_, "COPY events (name, email, age, score) FROM STDIN (FORMAT binary)"));
    // Small pieces let the server start on the first rows while the rest are encoded.
    constexpr std::ptrdiff_t piece = 32 * 1024;
    std::vector<char> buffer(2 * piece);
    Writer out{buffer.data()};
    const auto flush = [&] {
      require(PQputCopyData(db_, buffer.data(), static_cast<int>(out.end - buffer.data())) == 1);
      out.end = buffer.data();
    };
    out.bytes(Text("PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0", 19));
    for (const Person& row : people) {
      out.put(std::int16_t{4});
      out.field(row.name);
      out.field(row.email);
      out.field(row.age);
      out.field(row.score);
      if (out.end - buffer.data() >= piece) flush();
    }
    out.put(std::int16_t{-1});
    flush();
    require(PQputCopyEnd(db_, nullptr) == 1);
    while (PGresult* result = PQgetResult(db_)) checked(result);
  }

  std::string administer(const std::string& text) {
    const Result result = checked(PQexec(db_, text.c_str()));
    return PQntuples(result.get()) > 0 ? PQgetvalue(result.get(), 0, 0) : "";
  }

 private:
  void require(bool succeeded) {
    if (!succeeded) throw std::runtime_error(PQerrorMessage(db_));
  }

  Result checked(PGresult* raw) {
    Result result(raw, PQclear);
    require(PQresultStatus(raw) != PGRES_FATAL_ERROR);
    return result;
  }

  /// Returns the statement's name. The server infers each parameter's type from its column.
  const char* prepared(const Query& query) {
    std::string& name = names_[query.slot];
    if (name.empty()) {
      name = std::to_string(query.slot);
      checked(PQprepare(db_, name.c_str(), query.sql, 0, nullptr));
    }
    return name.c_str();
  }

  template <class... Parameters>
  Result execute(const Query& query, const Parameters&... parameters) {
    const Bound<sizeof...(Parameters)> bound(parameters...);
    return checked(PQexecPrepared(db_, prepared(query), sizeof...(Parameters), bound.values.data(),
                                  bound.lengths.data(), bound.formats.data(), 1));
  }

  void send(const Query& query, Key key) {
    const Bound<1> bound(key);
    require(PQsendQueryPrepared(db_, prepared(query), 1, bound.values.data(), bound.lengths.data(),
                                bound.formats.data(), 1) == 1);
  }

  /// Visits the people that the statement under way returns.
  template <class Visit>
  void drain(const Visit& visit) {
    while (PGresult* result = PQgetResult(db_)) visit_rows<Key, Text, Text, int, double>(checked(result).get(), visit);
  }

  template <class... Cells, class Visit>
  void visit_rows(const PGresult* result, const Visit& visit) {
    row_count_ = PQntuples(result);
    for (int row = 0, count = row_count_; row < count; ++row) {
      [&]<int... Column>(std::integer_sequence<int, Column...>) {
        visit(read<Cells>(result, row, Column)...);
      }(std::make_integer_sequence<int, sizeof...(Cells)>());
    }
  }

  template <class Cell>
  static Cell read(const PGresult* result, int row, int column) {
    const char* bytes = PQgetvalue(result, row, column);
    if constexpr (std::is_same_v<Cell, Text>) {
      return {bytes, static_cast<std::size_t>(PQgetlength(result, row, column))};
    } else {
      Cell value;
      std::memcpy(&value, bytes, sizeof value);
      return swapped(value);
    }
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> owner_;
  PGconn* db_;
  std::array<std::string, sql::slots> names_;
  int row_count_ = 0;
};

}  // namespace

std::unique_ptr<Contender> make_contender(const Setup& setup) { return std::make_unique<HandWritten<RawLibpq>>(setup); }

}  // namespace bench
