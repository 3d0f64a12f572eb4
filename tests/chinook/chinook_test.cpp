#include <libpq-fe.h>
#include <sqlite3.h>

#include <memory>
#include <stdexcept>

#include "../examples/chinook/reports.hpp"
#include "support/catch.hpp"
#include "support/database.hpp"
#include "support/lines.hpp"

namespace chinook {

auto fields(const Track& t) {
  return std::tie(t.id, t.name, t.album_id, t.genre_id, t.composer, t.milliseconds, t.price);
}
auto fields(const Invoice& i) { return std::tie(i.id, i.customer_id, i.issued_at, i.country, i.total); }

namespace chinook_test {

using namespace std::chrono_literals;
using test::Lines;

// The expected rows come through each engine's own C library, and so share no code with the rows under test.

Lines ask_sqlite(const std::string& url, const std::string& sql) {
  sqlite3* opened = nullptr;
  sqlite3_open(url.substr(url.find(':') + 1).c_str(), &opened);
  const std::unique_ptr<sqlite3, decltype(&sqlite3_close)> db(opened, sqlite3_close);
  sqlite3_stmt* row = nullptr;
  sqlite3_prepare_v2(db.get(), sql.c_str(), -1, &row, nullptr);
  Lines rows;
  while (sqlite3_step(row) == SQLITE_ROW) {
    std::string& line = rows.emplace_back();
    for (int i = 0; i < sqlite3_column_count(row); ++i) {
      if (i > 0) line += '|';
      switch (sqlite3_column_type(row, i)) {
        case SQLITE_NULL: line += "null"; break;
        case SQLITE_FLOAT: line += test::line_of(sqlite3_column_double(row, i)); break;
        default: line += reinterpret_cast<const char*>(sqlite3_column_text(row, i));
      }
    }
  }
  if (row == nullptr || sqlite3_finalize(row) != SQLITE_OK) throw std::runtime_error(sqlite3_errmsg(db.get()));
  return rows;
}

Lines ask_postgres(const std::string& url, const std::string& sql) {
  constexpr Oid numeric = 1700;
  const std::unique_ptr<PGconn, decltype(&PQfinish)> db(PQconnectdb(url.c_str()), PQfinish);
  const std::unique_ptr<PGresult, decltype(&PQclear)> result(PQexec(db.get(), sql.c_str()), PQclear);
  if (PQresultStatus(result.get()) != PGRES_TUPLES_OK) throw std::runtime_error(PQerrorMessage(db.get()));
  Lines rows;
  for (int row = 0; row < PQntuples(result.get()); ++row) {
    std::string& line = rows.emplace_back();
    for (int i = 0; i < PQnfields(result.get()); ++i) {
      const std::string text = PQgetvalue(result.get(), row, i);
      if (i > 0) line += '|';
      if (PQgetisnull(result.get(), row, i) != 0) {
        line += "null";
      } else {
        line += PQftype(result.get(), i) == numeric ? test::line_of(std::stod(text)) : text;
      }
    }
  }
  return rows;
}

/// PostgreSQL's edition has its names in snake case. Renaming them in the copy lets one schema serve both.
constexpr const char* use_camel_case = R"(DO $$ DECLARE c record; BEGIN
  FOR c IN SELECT table_name t, column_name n FROM information_schema.columns WHERE table_schema = 'public' LOOP
    EXECUTE format('ALTER TABLE %I RENAME %I TO %I', c.t, c.n, replace(initcap(c.n), '_', ''));
  END LOOP;
  FOR c IN SELECT tablename t FROM pg_tables WHERE schemaname = 'public' LOOP
    EXECUTE format('ALTER TABLE %I RENAME TO %I', c.t, replace(initcap(c.t), '_', ''));
  END LOOP;
END $$)";

TEST_CASE("queries on Chinook give the rows of hand-written SQL") {
  const std::optional<std::string> url = test::chinook_url();
  if (!url) return;
  const auto db = test::open(*url);
  if (test::on_postgres()) db.execute(use_camel_case);
  const auto expect = [&](const Lines& rows, const std::string& sql) {
    CAPTURE(sql);
    CHECK_FALSE(rows.empty());
    CHECK(rows == (test::on_postgres() ? ask_postgres : ask_sqlite)(*url, sql));
  };
  const auto same = [&](const auto& query, const std::string& sql) { expect(test::lines_of(db.all(query)), sql); };
  const std::string all_tracks =
      R"(SELECT "TrackId", "Name", "AlbumId", "GenreId", "Composer", "Milliseconds", "UnitPrice" FROM "Track" )";

  same(best_selling_artists(30), R"(
      SELECT "Name", copies, cents / 100.0 FROM "Artist" JOIN (
        SELECT "ArtistId", sum("Quantity") AS copies, sum(round(l."UnitPrice" * 100) * "Quantity") AS cents
        FROM "InvoiceLine" l JOIN "Track" USING ("TrackId") JOIN "Album" USING ("AlbumId") GROUP BY 1
      ) s USING ("ArtistId") ORDER BY cents DESC, "ArtistId" LIMIT 30)");
  same(revenue_by_country(), R"(
      SELECT "BillingCountry", count(*), sum(round("Total" * 100)) / 100.0 FROM "Invoice"
      GROUP BY 1 ORDER BY 3 DESC, 1)");
  same(invoices_of(2), R"(
      SELECT "InvoiceId", "CustomerId", "InvoiceDate", "BillingCountry", "Total",
             (SELECT count(*) FROM "InvoiceLine" WHERE "InvoiceId" = i."InvoiceId")
      FROM "Invoice" i WHERE "CustomerId" = 2 ORDER BY 3)");
  same(from(tracks).order(tracks.id), all_tracks + "ORDER BY 1");
  expect(test::lines_of(db.find(tracks, {3503, 65})), all_tracks + R"(WHERE "TrackId" IN (65, 3503) ORDER BY 1 DESC)");
  same(from(tracks)
           .where(tracks.composer == std::nullopt && (tracks.price == Money("1.99") || tracks.genre_id.in({2, 6})))
           .order(tracks.milliseconds.desc(), tracks.id)
           .offset(200)
           .limit(40),
       all_tracks + R"(WHERE "Composer" IS NULL AND ("UnitPrice" = 1.99 OR "GenreId" IN (2, 6))
                       ORDER BY 6 DESC, 1 LIMIT 40 OFFSET 200)");
  same(from(tracks)
           .where(tracks.name.contains("%") || tracks.name.starts_with("É") || tracks.name.ends_with("n'"))
           .order(tracks.id),
       all_tracks + R"(WHERE "Name" LIKE '%!%%' ESCAPE '!' OR "Name" LIKE 'É%' OR "Name" LIKE '%n''' ORDER BY 1)");
  same(from(invoices)
           .where(invoices.issued_at.between(Timestamp(std::chrono::sys_days(2021y / 2 / 1)),
                                             Timestamp(std::chrono::sys_days(2021y / 3 / 4))))
           .order(invoices.id)
           .select(invoices.id, invoices.issued_at),
       R"(SELECT "InvoiceId", "InvoiceDate" FROM "Invoice"
          WHERE "InvoiceDate" >= '2021-02-01' AND "InvoiceDate" < '2021-03-05' ORDER BY 1)");
  same(from(invoices)
           .group(year_of(invoices.issued_at))
           .order(year_of(invoices.issued_at))
           .select(year_of(invoices.issued_at), count_distinct(invoices.customer_id), average(invoices.total),
                   maximum(invoices.issued_at)),
       R"(SELECT substr(CAST("InvoiceDate" AS text), 1, 4), count(DISTINCT "CustomerId"), avg("Total"),
                 max("InvoiceDate") FROM "Invoice" GROUP BY 1 ORDER BY 1)");
  same(from(artists).left_joins(artists.albums).order(artists.id, albums.id).select(artists.name, albums.title),
       R"(SELECT "Name", "Title" FROM "Artist" LEFT JOIN "Album" USING ("ArtistId") ORDER BY "ArtistId", "AlbumId")");
  same(from(genres)
           .joins(genres.tracks)
           .group(genres.id)
           .having(count() > 50)
           .order(genres.name)
           .select(genres.name, count(tracks.composer), sum(tracks.milliseconds) / 60'000),
       R"(SELECT g."Name", count("Composer"), sum("Milliseconds") / 60000 FROM "Genre" g JOIN "Track" USING ("GenreId")
          GROUP BY 1 HAVING count(*) > 50 ORDER BY 1)");
  same(from(customers)
           .joins(customers.invoices, invoices.lines, lines.track, tracks.genre)
           .where(genres.name == "Jazz")
           .select(customers.country)
           .distinct()
           .order(customers.country),
       R"(SELECT "Country" FROM "Customer" WHERE "CustomerId" IN (
            SELECT "CustomerId" FROM "Invoice" JOIN "InvoiceLine" USING ("InvoiceId") JOIN "Track" USING ("TrackId")
            WHERE "GenreId" = (SELECT "GenreId" FROM "Genre" WHERE "Name" = 'Jazz')) GROUP BY 1 ORDER BY 1)");
  constexpr auto boss = alias<"boss">(employees);
  same(from(employees)
           .left_joins(employees.manager, boss)
           .order(employees.id)
           .select(employees.last_name, employees.hired_at, boss[employees.last_name]),
       R"(SELECT "LastName", "HireDate", (SELECT "LastName" FROM "Employee" WHERE "EmployeeId" = e."ReportsTo")
          FROM "Employee" e ORDER BY "EmployeeId")");
  expect({test::line_of(db.count(from(tracks).where(!exists(from(lines).where(lines.track_id == tracks.id)))))},
         R"(SELECT count(*) FROM "Track" LEFT JOIN "InvoiceLine" USING ("TrackId") WHERE "InvoiceLineId" IS NULL)");
  expect({test::line_of(db.sum(from(invoices).order(invoices.total.desc()).limit(10), invoices.total))},
         R"(SELECT sum("Total") FROM (SELECT "Total" FROM "Invoice" ORDER BY 1 DESC LIMIT 10) top)");
  const auto place = rank().over(partition_by(tracks.genre_id), order_by(tracks.milliseconds.desc())).as<"place">();
  same(from(from(tracks).select(tracks, place)).where(place == 1).order(tracks.id).select(tracks),
       all_tracks + R"(WHERE ("GenreId", "Milliseconds") IN (
                         SELECT "GenreId", max("Milliseconds") FROM "Track" GROUP BY 1) ORDER BY 1)");

  // Every invoice's total is the sum of its lines, though SQLite's doubles differ in the last place for some.
  same(from(invoices)
           .where(invoices.total ==
                  scalar(from(lines).where(lines.invoice_id == invoices.id).select(sum(lines.price * lines.quantity))))
           .order(invoices.id)
           .select(invoices.id),
       R"(SELECT "InvoiceId" FROM "Invoice" ORDER BY 1)");

  const Lines raised = (test::on_postgres() ? ask_postgres : ask_sqlite)(*url, R"(
      SELECT "UnitPrice" + CASE "GenreId" WHEN 2 THEN 0.3 ELSE 0 END FROM "Track" ORDER BY "TrackId")");
  db.update_all(from(tracks).joins(tracks.genre).where(genres.name == "Jazz"),
                tracks.price = tracks.price + Money("0.30"));
  expect(raised, R"(SELECT "UnitPrice" FROM "Track" ORDER BY "TrackId")");
}

}  // namespace chinook_test
}  // namespace chinook
