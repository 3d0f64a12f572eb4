#include "query/music.hpp"

namespace music::subqueries {

TEST_CASE("subqueries filter, correlate and give values") {
  const auto db = catalogue();
  const auto own = from(albums).where(albums.artist_id == artists.id);
  CHECK(ids(db.all(from(artists).where(!exists(own)))) == Ids{4});
  const auto of_1965 = from(albums).where(albums.year == 1965).select(albums.artist_id);
  CHECK(ids(db.all(from(artists).where(artists.id.not_in(of_1965)).order(artists.id))) == Ids{2, 4});
  const std::vector<std::tuple<std::int64_t, std::optional<std::string>>> rows =
      db.all(from(artists)
                 .where(artists.id > 2)
                 .order(artists.id)
                 .select(scalar(own.select(count())), scalar(own.order(albums.title).limit(1).select(albums.title))));
  CHECK(rows == decltype(rows){{2, "E.S.P."}, {0, std::nullopt}});
}

TEST_CASE("a subquery in FROM or WITH is read by what it selects") {
  const auto db = catalogue();
  const auto counts = from(albums).group(albums.artist_id).select(albums.artist_id, count());
  const auto check_join = [&](const auto& tally) {
    const std::vector<std::optional<std::int64_t>> joined =
        db.all(from(artists)
                   .left_joins(tally, tally[albums.artist_id] == artists.id)
                   .order(artists.id)
                   .select(tally[count()]));
    CHECK(joined == decltype(joined){3, 1, 2, std::nullopt});
  };
  check_join(alias<"tally">(counts));
  check_join(cte<"tally">(counts));

  const auto place = row_number().over(partition_by(albums.artist_id), order_by(albums.price.desc())).as<"place">();
  const auto ranked = from(from(albums).select(albums, place));
  CHECK(ids(db.all(ranked.where(place == 1).joins(albums.artist).order(artists.name).select(albums))) == Ids{4, 5, 2});
}

TEST_CASE("set operations combine rows, and take further clauses") {
  const auto db = catalogue();
  const auto cheap = from(albums).order(albums.price, albums.id).limit(3);
  const auto nina = from(albums).where(albums.artist_id == 1);
  CHECK(ids(db.all(union_of(cheap, nina).order(albums.id))) == Ids{1, 2, 3, 4});
  CHECK(db.count(union_all(cheap, nina)) == 6);
  CHECK(db.first(union_all(cheap, from(albums).where(albums.id == 2))).value().id == 1);
  CHECK(db.last(union_all(cheap, nina)).value().id == 4);
  CHECK(ids(db.all(except(nina, intersect(cheap, nina)))) == Ids{2});
  const std::vector<std::optional<int>> years = db.all(
      union_of(from(albums).select(length(albums.title)).none().select(cast<int>(albums.id)), nina.select(albums.year))
          .order(cast<int>(albums.id).asc().nulls_first()));
  CHECK(years == decltype(years){std::nullopt, 1965, 1966});
}

TEST_CASE("integer arithmetic has 64 bits and cuts its quotients on both engines") {
  const auto db = catalogue();
  CHECK(db.sole(from(albums).select(sum(cast<std::int64_t>(albums.id)) / count())) == 3);
  CHECK(db.sole(from(albums).where(albums.id == 1).select(albums.year / 5 * 100'000'000)) == 39'300'000'000);
}

TEST_CASE("a merged query reverses only its own order") {
  const auto newest = from(albums).order(albums.id).reverse_order();
  CHECK(ids(catalogue().all(from(albums).order(albums.artist_id).merge(newest))) == Ids{3, 2, 1, 4, 6, 5});
}

TEST_CASE("a recursive query walks a tree") {
  const auto db = catalogue();
  const auto depth = bound(0).as<"depth">();
  const auto line = cte<"line">(from(artists).where(artists.name == "Nina").select(artists, depth), [&](auto so_far) {
    return from(artists).joins(so_far, artists.mentor_id == so_far[artists.id]).select(artists, so_far[depth] + 1);
  });
  const std::vector<std::tuple<std::string, int>> rows =
      db.all(from(line).order(line[depth]).select(line[artists.name], line[depth]));
  CHECK(rows == decltype(rows){{"Nina", 0}, {"Ella", 1}, {"Miles", 2}});

  db.update_all(from(artists).where(artists.id == 1), artists.mentor_id = 3);
  const auto step = [](auto so_far) { return from(artists).joins(so_far, artists.mentor_id == so_far[artists.id]); };
  CHECK(db.count(from(cte<"circle">(from(artists).where(artists.id == 1), step))) == 3);
  CHECK(db.count(from(cte_all<"circle">(from(artists).where(artists.id == 1), step)).limit(7)) == 7);
}

TEST_CASE("windows rank, look around and accumulate") {
  const auto db = catalogue();
  const auto by_id = order_by(albums.id);
  const auto rows = db.all(from(albums).order(albums.id).select(
      rank().over(order_by(albums.price)), lag(albums.title).over(by_id),
      sum(albums.price).over(by_id, rows_between<-1, 0>()), count().over(partition_by(albums.artist_id)),
      average(albums.id).over(), ntile(2).over(by_id)));
  CHECK(rows.at(0) == std::tuple(3, std::nullopt, Decimal<38, 2>("9.10"), 3, 3.5, 1));
  CHECK(rows.at(5) == std::tuple(3, "Kind of Blue", Decimal<38, 2>("21.60"), 2, 3.5, 2));
  CHECK(db.all(from(albums)
                   .group(albums.artist_id)
                   .order(albums.artist_id)
                   .select(sum(count()).over(order_by(albums.artist_id)))) == Ids{3, 4, 6});
}

inline constexpr sql_function<"rtrim", std::string(std::string, std::string)> rtrim;

TEST_CASE("functions agree between the engines") {
  using namespace std::chrono;
  const auto db = catalogue();
  const auto live = from(albums).where(albums.id == 3);
  CHECK(
      db.sole(live.select(case_when(albums.year > 1960, "late").when(albums.year <= 1960, "early").otherwise("unknown"),
                          coalesce(albums.year, 0), null_if(albums.id, 3), cast<std::string>(albums.id),
                          cast<int>(albums.price * 27), round(albums.price + 1.26, 1), abs(-albums.id), albums.id / 2,
                          albums.id / 2.0, coalesce(albums.year, 2'000'000'000) * 4)) ==
      std::tuple("unknown", 0, std::nullopt, "3", 2, 1.4, 3, 1, 1.5, 8'000'000'000));
  CHECK(db.sole(live.select(upper(concat(albums.title, "!", albums.title)), lower(substring(albums.title, 6, 2)),
                            length(trim(replace(albums.title, "100%", " é"))), rtrim(albums.title, "ev"))) ==
        std::tuple("100% LIVE!100% LIVE", "li", 6, "100% Li"));

  const Timestamp time = sys_days(2024y / 2 / 28) + 23h + 58min + 59s + 999'900us;
  const auto at = bound(time);
  CHECK(db.sole(live.select(year_of(at), month_of(at), day_of(at), hour_of(at), minute_of(at), second_of(at),
                            date_of(at), add_days(at, 2), add_days(date_of(at), -28))) ==
        std::tuple(2024, 2, 28, 23, 58, 59, Date(2024y / 2 / 28), time + days(2), Date(2024y / 1 / 31)));
  CHECK(abs(db.sole(live.select(current_timestamp())) - system_clock::now()) < 1h);

  const auto json = bound(Json{R"({"a.b": [1, {"c": "text"}, true, null]})"});
  CHECK(db.sole(live.select(json_text(json, "a.b", 1, "c"), json_text(json, "a.b", 2), json_text(json, "a.b", 3),
                            json_text(json, "none"))) == std::tuple("text", "true", std::nullopt, std::nullopt));
}

}  // namespace music::subqueries
