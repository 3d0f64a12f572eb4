#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "constrel/types/fixed_string.hpp"

namespace constrel::detail {

/// A name under construction.
struct NameBuffer {
  char chars[256]{};
  std::size_t size = 0;

  constexpr NameBuffer& operator+=(std::string_view more) {
    for (const char c : more) chars[size++] = c;
    return *this;
  }
  [[nodiscard]] constexpr std::string_view view() const { return {chars, size}; }
};

/// The text of a constant `NameBuffer`, in no more bytes than it needs.
template <const NameBuffer& Buffer>
inline constexpr FixedString<Buffer.size + 1> trimmed{Buffer.view()};

/// The last identifier in the signature of a function template with one argument. Both compilers end it with `]`.
constexpr std::string_view last_identifier(const char* signature, std::size_t length) {
  std::size_t end = length - 1;
  while (signature[end - 1] == ')') --end;
  // The arguments of a class template are no part of its name.
  for (int depth = 0; signature[end - 1] == '>' || signature[end - 1] == ' ' || depth > 0; --end) {
    if (signature[end - 1] == '>') ++depth;
    if (signature[end - 1] == '<') --depth;
  }
  std::size_t begin = end;
  while (signature[begin - 1] != ':' && signature[begin - 1] != ' ') --begin;
  return {signature + begin, end - begin};
}

template <auto Member>
constexpr auto read_member_name() {
  constexpr std::string_view name = last_identifier(__PRETTY_FUNCTION__, sizeof(__PRETTY_FUNCTION__) - 1);
  return FixedString<name.size() + 1>(name);
}

template <class T>
constexpr auto read_type_name() {
  constexpr std::string_view name = last_identifier(__PRETTY_FUNCTION__, sizeof(__PRETTY_FUNCTION__) - 1);
  return FixedString<name.size() + 1>(name);
}

/// `title` for `&Album::title`.
template <auto Member>
inline constexpr auto member_name = read_member_name<Member>();

/// `Album` for `music::Album`.
template <class T>
inline constexpr auto type_name = read_type_name<T>();

/// Stands for the name of a table or an alias, because comparing text is slow in constant evaluation (FNV-1a).
constexpr std::uint64_t name_id(std::string_view name) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return hash;
}

}  // namespace constrel::detail
