#include <map>
#include <string>

#include "constrel/assignment.hpp"
#include "constrel/yaml.hpp"

using namespace constrel;

struct Opaque {};
struct Prefs {
  int size{};
  Opaque opaque{};
};
template <>
struct constrel::Codec<Prefs> : AsYaml<Prefs,
                                       &Prefs::size
#if FAIL_member_without_codec
                                       // error: constrel: this type cannot be serialized
                                       ,
                                       &Prefs::opaque
#endif
                                       > {
};

struct User {
  std::string name{};
  int rank{};
  Prefs prefs{};
};
struct Users : Table<User> {
  column<&User::name> name;
  column<&User::rank, generated<"1">> rank;
  column<&User::prefs> prefs;
};
constexpr Users users{};

void misuse(User& user, const std::map<std::string, std::string>& form) {
  permit(users.name).assign(user, form);
  (void)Codec<Prefs>::encode(user.prefs);
#if FAIL_generated_column
  // error: constrel: permit() takes a table, columns, or both
  permit(users.rank).assign(user, form);
#endif
#if FAIL_other_row
  // error: constrel: this column is not a member of the row
  permit(users.name).assign(user.prefs, form);
#endif
#if FAIL_bare_text
  // error: constrel: assign() takes a map of strings
  permit(users.name).assign(user, std::string("{}"));
#endif
#if FAIL_no_json_parser
  // error: constrel: a form gives this member as JSON text
  permit(users).assign(user, form);
#endif
}
