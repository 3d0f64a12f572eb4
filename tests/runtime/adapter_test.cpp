#include "constrel/adapter.hpp"

#include "runtime/bank.hpp"
#include "support/catch.hpp"

// A third adapter, made of public names alone. Its engine keeps what it is told, and has one row.
namespace bank::adapter_test {

using namespace adapter;
using Log = std::vector<std::string>;

constexpr Spelling spell(const Term& term) {
  return term.op == Op::starts_with ? Spelling{"#0 STARTING WITH #1", Precedence::comparison} : standard_spelling(term);
}

struct Third {
  static constexpr Dialect dialect = [] {
    Dialect own = Postgres::dialect;
    own.engine = "third";
    own.placeholder = ":";
    own.spell = spell;
    return own;
  }();
};

class ThirdConnection final : public Connection {
 public:
  explicit ThirdConnection(Log& log) : log_(&log) {}

  std::int64_t run(const Request& request) override {
    log_->emplace_back(request.statement->sql_for("third"));
    const Cell row[] = {Cell::of_integer(7), request.params[0], Cell::of_bytes("12")};
    request.sink.take(request.sink.context, row, std::size(row));
    return 0;
  }
  void run_batch(const Request* requests, std::size_t count) override {
    for (std::size_t i = 0; i < count; ++i) run(requests[i]);
  }
  std::int64_t insert_rows(const BulkInsert& /*bulk*/) override { throw Unsupported("it has only one row"); }
  void execute(std::string_view script) override { log_->emplace_back(script.substr(0, script.find(' '))); }

  void begin(const TransactionOptions& /*options*/) override { enter(State::in_transaction, "begin"); }
  void commit() override { enter(State::idle, "commit"); }
  void rollback() override { enter(State::idle, "rollback"); }
  [[nodiscard]] State state() const noexcept override { return state_; }
  [[nodiscard]] bool alive() noexcept override { return true; }

 private:
  void enter(State state, const char* call) {
    state_ = state;
    log_->emplace_back(call);
  }

  Log* log_;
  State state_ = State::idle;
};

class ThirdConnector final : public Connector {
 public:
  explicit ThirdConnector(Log& log) : log_(&log) {}
  [[nodiscard]] std::string_view engine() const noexcept override { return "third"; }
  [[nodiscard]] Connection* connect(const Options& /*options*/) override { return new ThirdConnection(*log_); }

 private:
  Log* log_;
};

TEST_CASE("a third adapter needs no change to the core", "[once]") {
  Log log;
  const auto db = adapter::open<Third>(std::make_unique<ThirdConnector>(log));
  const std::vector<Account> found = db.transaction(
      [&] { return db.transaction([&] { return db.all(from(accounts).where(accounts.owner.starts_with("Ni"))); }); });
  REQUIRE(found.size() == 1);
  CHECK((found[0].id == 7 && found[0].owner == "Ni" && found[0].balance == 12));
  const std::string sql = R"(SELECT "accounts"."id", "accounts"."owner", "accounts"."balance" FROM "accounts" )"
                          R"(WHERE "accounts"."owner" STARTING WITH :1)";
  CHECK(log == Log{"begin", "SAVEPOINT", sql, "RELEASE", "commit"});
  CHECK_THROWS_AS(adapter::open<Sqlite>(std::make_unique<ThirdConnector>(log)), ConfigurationError);
}

}  // namespace bank::adapter_test
