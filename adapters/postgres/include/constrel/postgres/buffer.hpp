#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>
#include <string_view>

namespace constrel::detail::pg {

/// Converts between this machine's byte order and the network's.
template <class Integer>
constexpr Integer network_order(Integer value) noexcept {
  if constexpr (std::endian::native == std::endian::big || sizeof(Integer) == 1) {
    return value;
  } else if constexpr (sizeof(Integer) == 2) {
    return static_cast<Integer>(__builtin_bswap16(static_cast<std::uint16_t>(value)));
  } else if constexpr (sizeof(Integer) == 4) {
    return static_cast<Integer>(__builtin_bswap32(static_cast<std::uint32_t>(value)));
  } else {
    return static_cast<Integer>(__builtin_bswap64(static_cast<std::uint64_t>(value)));
  }
}

/// Reads a big-endian integer.
template <class Integer>
Integer load(const char* bytes) noexcept {
  Integer value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return network_order(value);
}

/// Writes a big-endian integer, and returns what follows it.
template <class Integer>
char* store(char* bytes, Integer value) noexcept {
  value = network_order(value);
  std::memcpy(bytes, &value, sizeof value);
  return bytes + sizeof value;
}

/// Bytes on their way to the server. Unlike a string, it appends inline and does not clear what it adds.
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { std::free(data_); }

  [[nodiscard]] const char* data() const noexcept { return data_; }
  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] std::string_view view() const noexcept { return {data_, size_}; }

  /// Adds `count` bytes for the caller to fill.
  [[nodiscard, gnu::always_inline]] char* extend(std::size_t count) {
    if (capacity_ - size_ < count) [[unlikely]]
      grow(count);
    size_ += count;
    return data_ + (size_ - count);
  }

  void append(std::string_view bytes) {
    if (!bytes.empty()) std::memcpy(extend(bytes.size()), bytes.data(), bytes.size());
  }

  /// Adds a big-endian integer.
  template <class Integer>
  void put(Integer value) {
    store(extend(sizeof value), value);
  }

  /// Leaves room for a length, which `close_length` fills in with the number of bytes added since.
  [[nodiscard]] std::size_t open_length() {
    put<std::int32_t>(0);
    return size_;
  }
  void close_length(std::size_t start) noexcept {
    store(data_ + start - sizeof(std::uint32_t), static_cast<std::uint32_t>(size_ - start));
  }

  void truncate(std::size_t size) noexcept { size_ = size; }

  /// Also gives back the memory that one large value took.
  void clear() noexcept {
    size_ = 0;
    if (capacity_ <= kept_capacity) return;
    std::free(data_);
    data_ = nullptr;
    capacity_ = 0;
  }

 private:
  static constexpr std::size_t kept_capacity = std::size_t{1} << 20;

  [[gnu::noinline]] void grow(std::size_t count) {
    const std::size_t capacity = 2 * size_ + count + 256;
    void* data = std::realloc(data_, capacity);
    if (data == nullptr) throw std::bad_alloc();
    data_ = static_cast<char*>(data);
    capacity_ = capacity;
  }

  char* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace constrel::detail::pg
