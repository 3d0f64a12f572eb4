// libpqxx. Ordinary: exec_params in a pqxx::work. Prepared: exec_prepared, with no transaction around a lone statement.
#include <array>
#include <pqxx/pqxx>

#include "benchmarks/hand_written.hpp"

namespace bench {
namespace {

class Pqxx {
 public:
  static constexpr bool takes_lists = true;
  static constexpr bool postgres() { return true; }

  explicit Pqxx(const Setup& setup) : db_(setup.url), prepared_(setup.prepared) {}

  template <class... Cells, class Visit, class... Parameters>
  void rows(const Query& query, const Visit& visit, const Parameters&... parameters) {
    const pqxx::result result = execute(query, as_plain(parameters)...);
    row_count_ = result.size();
    for (const pqxx::row& row : result) {
      [&]<int... Column>(std::integer_sequence<int, Column...>) {
        visit(read<Cells>(row[Column])...);
      }(std::make_integer_sequence<int, sizeof...(Cells)>());
    }
  }
  [[nodiscard]] std::size_t row_count() const { return row_count_; }

  template <class... Parameters>
  auto run(const Query& query, const Parameters&... parameters) {
    return execute(query, as_plain(parameters)...).affected_rows();
  }

  template <class Block>
  void transaction(bool /*writes*/, const Block& block) {
    within<pqxx::work>(block);
  }

  void bulk_insert(std::span<const Person> people) {
    within<pqxx::work>([&] {
      pqxx::stream_to copy(*current_, "events", std::vector<std::string>{"name", "email", "age", "score"});
      for (const Person& row : people) copy << std::tuple(row.name, row.email, row.age, row.score);
      copy.complete();
    });
  }

  /// pqxx::pipeline takes only text, so the prepared form names its statement in an EXECUTE.
  void batch(std::span<const Key> ids, std::vector<Person>& found) {
    within<pqxx::nontransaction>([&] {
      std::string_view text = sql::find.sql;
      std::string opening(text.substr(0, text.find('$')));
      if (prepared_) {
        opening = "EXECUTE " + name_of(sql::find);
        db_.prepare_now(name_of(sql::find));
      }
      pqxx::pipeline pipeline(*current_);
      pipeline.retain(static_cast<int>(ids.size()));
      for (const Key id : ids) pipeline.insert(opening + "(" + std::to_string(id) + ")");
      pipeline.complete();
      while (!pipeline.empty()) {
        const pqxx::result result = pipeline.retrieve().second;
        const pqxx::row row = result.at(0);
        found.push_back({row[0].as<Key>(), row[1].c_str(), row[2].c_str(), row[3].as<int>(), row[4].as<double>()});
      }
    });
  }

 private:
  template <class Transaction, class Block>
  void within(const Block& block) {
    Transaction transaction(db_);
    current_ = &transaction;
    block();
    current_ = nullptr;
    transaction.commit();
  }

  const std::string& name_of(const Query& query) {
    std::string& name = names_[query.slot];
    if (name.empty()) {
      name = "statement" + std::to_string(query.slot);
      db_.prepare(name, query.sql);
    }
    return name;
  }

  template <class... Parameters>
  pqxx::result execute(const Query& query, const Parameters&... parameters) {
    pqxx::result result;
    const auto send = [&] {
      result = prepared_ ? current_->exec_prepared(name_of(query), parameters...)
                         : current_->exec_params(query.sql, parameters...);
    };
    if (current_ != nullptr) {
      send();
    } else if (prepared_) {
      within<pqxx::nontransaction>(send);
    } else {
      within<pqxx::work>(send);
    }
    return result;
  }

  template <class Cell>
  static Cell read(const pqxx::field& field) {
    if constexpr (std::is_same_v<Cell, std::string_view>) {
      return {field.c_str(), field.size()};
    } else {
      return field.as<Cell>();
    }
  }

  pqxx::connection db_;
  bool prepared_;
  pqxx::transaction_base* current_ = nullptr;
  std::array<std::string, sql::slots> names_;
  std::size_t row_count_ = 0;
};

}  // namespace

std::unique_ptr<Contender> make_contender(const Setup& setup) { return std::make_unique<HandWritten<Pqxx>>(setup); }

}  // namespace bench
