#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include "constrel/migration/naming.hpp"
#include "constrel/migration/source.hpp"
#include "constrel/tasks/invocation.hpp"

// C++ names for names that may hold anything.
namespace constrel::detail::tasks {

/// Keywords, the lower-case macros of the system's headers, and the words that generated tables use unqualified.
[[nodiscard]] inline bool is_reserved(std::string_view name) {
  constexpr std::string_view words =
      " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class"
      " co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue"
      " contract_assert decltype default delete do double dynamic_cast else enum explicit export extern false float for"
      " friend goto if inline int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private"
      " protected public register reinterpret_cast requires return short signed sizeof static static_assert static_cast"
      " struct switch template this thread_local throw true try typedef typeid typename typeof union unsigned using"
      " virtual void volatile wchar_t while xor xor_eq"
      " errno h_addr h_errno i386 linux math_errhandling sa_handler sa_sigaction sched_priority si_addr si_pid"
      " si_status si_uid si_value st_atime st_ctime st_mtime stderr stdin stdout unix"
      " belongs_to column constrel for_each_table has_many has_one std unique_index Table ";
  return ddl::has_text(words, cat({" ", name, " "}));
}

/// Whether a name from the command line can serve as it is in a path, in SQL and in C++.
[[nodiscard]] inline bool is_plain_name(std::string_view name) noexcept {
  return !name.empty() && name.size() <= ddl::longest_name && ddl::is_letter(name.front()) &&
         std::ranges::all_of(name, [](char c) { return ddl::is_letter(c) || ddl::is_digit(c) || c == '_'; });
}

/// The length of the letter or digit that starts the text, if every compiler takes it in a name; otherwise 0.
[[nodiscard]] inline std::size_t letter_length(std::string_view text) noexcept {
  const std::size_t length = ddl::source::printable_length(text);
  if (length < 2) return ddl::is_letter(text.front()) || ddl::is_digit(text.front()) ? 1 : 0;
  unsigned code = static_cast<unsigned char>(text[0]) & (length == 2 ? 0x1FU : 0x0FU);
  for (std::size_t i = 1; i < length; ++i) code = code << 6U | (static_cast<unsigned char>(text[i]) & 0x3FU);
  // Latin, Greek, Cyrillic, kana, Han and Hangul.
  constexpr unsigned ranges[][2] = {{0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x131},    {0x141, 0x148},
                                    {0x14A, 0x17E},   {0x391, 0x3A1},   {0x3A3, 0x3CE},   {0x400, 0x45F},
                                    {0x3041, 0x3096}, {0x30A1, 0x30FA}, {0x4E00, 0x9FA5}, {0xAC00, 0xD7A3}};
  for (const auto& range : ranges) {
    if (code >= range[0] && code <= range[1]) return length;
  }
  return 0;
}

/// `line_item` for `LineItem` and for `line  item!`. `noun` stands in for no letters, and goes before a digit.
[[nodiscard]] inline std::string snake_case(std::string_view text, std::string_view noun) {
  constexpr std::size_t longest = 80;
  std::string out;
  bool gap = false;
  for (std::size_t i = 0; i < text.size() && out.size() < longest;) {
    const std::size_t length = letter_length(text.substr(i));
    const bool lower_next = i + 1 < text.size() && ddl::is_lower(text[i + 1]);
    gap = gap || length == 0 || (i > 0 && ddl::is_upper(text[i]) && (!ddl::is_upper(text[i - 1]) || lower_next));
    if (length > 0) out += cat({gap && !out.empty() ? "_" : "", ddl::lower(text.substr(i, length))});
    gap = gap && length == 0;
    i += std::max<std::size_t>(length, 1);
  }
  if (out.empty()) return std::string(noun);
  return ddl::is_digit(out.front()) ? cat({noun, "_", out}) : out;
}

/// `LineItem` for `line_item`. Where that gives no capital, `noun` is added, so that no type is named like a member.
[[nodiscard]] inline std::string camel_case(std::string_view snake, std::string_view noun) {
  std::string out;
  for (std::string word : ddl::split(snake, '_')) {
    if (!word.empty()) word.front() = ddl::upper(word.front());
    out += word;
  }
  // A name in capitals alone, such as `I` or `B0`, may be a macro.
  const bool mixed = std::ranges::any_of(out, [](char c) { return ddl::is_upper(c); }) &&
                     std::ranges::any_of(out, [](char c) { return ddl::is_lower(c); });
  return mixed ? out : cat({out, noun});
}

/// The names of one scope.
class NameSet {
 public:
  [[nodiscard]] bool is_free(const std::string& name) const { return std::ranges::find(taken_, name) == taken_.end(); }

  /// `wanted`, with `_` after a reserved word and a number after a repeat.
  std::string claim(const std::string& wanted) {
    std::string name = is_reserved(wanted) ? wanted + "_" : wanted;
    for (int number = 2; !is_free(name); ++number) name = cat({wanted, "_", std::to_string(number)});
    return taken_.emplace_back(name);
  }

 private:
  Strings taken_;
};

/// What stands for one table in C++.
struct TableNames {
  std::string row{};     ///< `LineItem`
  std::string type{};    ///< `LineItems`
  std::string object{};  ///< `line_items`
  std::string one{};     ///< `line_item`

  TableNames() = default;
  TableNames(std::string_view table, NameSet& scope) {
    const std::string snake = snake_case(table, "table");
    one = ddl::singular(snake);
    if (one.ends_with('_')) one = snake;
    const std::string many =
        one != snake || static_cast<unsigned char>(snake.back()) >= 0x80U ? snake : ddl::plural(snake);
    row = scope.claim(camel_case(one, "Row"));
    const std::string plain = camel_case(many, "Table");
    type = scope.claim(scope.is_free(plain) ? plain : plain + "Table");
    object = scope.claim(many);
  }
};

}  // namespace constrel::detail::tasks
