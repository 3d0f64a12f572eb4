"""Writes the source files that the compile-time benchmark builds."""

PREAMBLE = "#include <constrel/sqlite.hpp>\nusing namespace constrel;\n"
FIELDS = [("std::string", "name"), ("std::string", "email"), ("int", "age"), ("double", "score"),
          ("std::optional<std::int64_t>", "rank"), ("bool", "active")]
# The five queries of a table: two predicates and an order.
SHAPES = [("{t}.age > n && {t}.name == s", "{t}.name.asc()"),
          ("{t}.score < x && {t}.email != s", "{t}.score.desc()"),
          ("{t}.rank >= n || {t}.name.starts_with(s)", "{t}.id.desc()"),
          ("{t}.active == true && {t}.age <= n", "{t}.email.asc()"),
          ("{t}.email.like(s) && {t}.score >= x", "{t}.age.desc()")]


def table(index, fields, associations=()):
    row = "".join(f"  {kind} {name}{{}};\n" for kind, name in fields)
    members = [f"column<&Row{index}::id, primary_key> id", *(f"column<&Row{index}::{name}> {name}" for _, name in fields),
               *associations]
    return (f"struct Row{index} {{\n  Id<Row{index}> id{{}};\n{row}}};\n"
            f'struct Table{index} : Table<Row{index}, "table{index}"> {{\n'
            + "".join(f"  {member};\n" for member in members) + f"}};\ninline constexpr Table{index} t{index};\n")


def chain(count):
    """Tables of eight columns, each the child of the one before it, and the first of the last."""
    declarations = "".join(f"struct Row{i};\nstruct Table{i};\n" for i in range(count))
    return declarations + "".join(
        table(i, [(f"Id<Row{(i - 1) % count}>", "parent_id"), *FIELDS], [f"belongs_to<Table{(i - 1) % count}> parent"])
        for i in range(count))


def program(tables, bodies):
    parameters = "sqlite::Database& db, int n, double x, const std::string& s"
    functions = "".join(f"std::size_t query{i}({parameters}) {{\n  return {body};\n}}\n" for i, body in enumerate(bodies))
    calls = "".join(f"  rows += query{i}(db, argc, 0.5, argv[0]);\n" for i in range(len(bodies)))
    return (f"{PREAMBLE}{tables}{functions}int main(int argc, char** argv) {{\n"
            f"  sqlite::Database db = sqlite::open(argv[1]);\n  std::size_t rows = 0;\n{calls}  return rows == 0;\n}}\n")


def queries(table_count):
    """Five distinct queries for each table. Every third joins the parent and filters on it."""
    bodies = []
    for number in range(table_count * len(SHAPES)):
        index, shape = divmod(number, len(SHAPES))
        own, parent = f"t{index}", f"t{(index - 1) % table_count}"
        predicate, order = SHAPES[shape]
        joined = number % 3 == 0
        predicate = predicate.replace("{t}", own, 1).format(t=parent if joined else own)
        join = f".joins({own}.parent)" if joined else ""
        bodies.append(f"db.all(from({own}){join}.where({predicate}).order({order.format(t=own)}).limit(n)).size()")
    return program(chain(table_count), bodies)


def wide(columns):
    fields = [(FIELDS[i % len(FIELDS)][0], f"c{i}") for i in range(columns - 1)]
    return program(table(0, fields), ["db.create_tables(t0), db.insert(t0, {.c0 = s}).c0.size()",
                                      "db.find(t0, Id<Row0>{n}).c1.size()",
                                      "db.all(from(t0).where(t0.c2 > n && t0.c3 < x).order(t0.c0.desc())).size()"])


def joins(count):
    steps = "".join(f".joins(t{i}.parent)" for i in range(count, 0, -1))
    names = ", ".join(f"t{i}.name" for i in range(count + 1))
    return program(chain(count + 1), [f"db.all(from(t{count}){steps}.where(t0.age > n).select({names})).size()"])


CASES = {
    "yardstick": ("`#include <nlohmann/json.hpp>` (the yardstick)", "#include <nlohmann/json.hpp>\n"),
    "include": ("`#include <constrel/sqlite.hpp>`", PREAMBLE),
    "queries50": ("10 tables, 50 queries, and `open`", queries(10)),
    "queries50_only": ("The same without `open`", queries(10).partition("int main")[0]),
    "queries500": ("100 tables, 500 queries", queries(100)),
    "wide": ("A table of 128 columns", wide(128)),
    "joins": ("A query with 10 joins", joins(10)),
}
