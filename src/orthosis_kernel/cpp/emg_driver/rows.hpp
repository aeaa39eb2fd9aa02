// Plain rows of a table, for recordings/text/rows.py. Whatever is not plain is left to the careful parser there.
#pragma once

#include <charconv>
#include <cstdint>
#include <string_view>

#include "offering.hpp"

namespace emg_driver {

inline std::string_view stripped(std::string_view cell) {
  auto is_space = [](char one) { return one == ' ' || (one >= '\t' && one <= '\r') || (one >= 0x1c && one <= 0x1f); };
  while (!cell.empty() && is_space(cell.front())) cell.remove_prefix(1);
  while (!cell.empty() && is_space(cell.back())) cell.remove_suffix(1);
  return cell;
}

// Digits, a point and digits within eight bytes, as one number. It takes no branch by how many there are.
inline const char* eight_bytes(const char* at, std::uint64_t& digits, std::ptrdiff_t& decimals) {
  constexpr std::uint64_t kEach = 0x0101010101010101;
  std::uint64_t bytes;
  std::memcpy(&bytes, at, sizeof bytes);
  bytes ^= '0' * kEach;
  std::uint64_t no_digit = ((bytes + (0x80 - 10) * kEach) | bytes) & 0x80 * kEach, later = no_digit & (no_digit - 1);
  if (!later) return nullptr;
  int point = __builtin_ctzll(no_digit) / 8, end = __builtin_ctzll(later) / 8;
  if (at[point] != '.' || end < 2) return nullptr;
  std::uint64_t before_point = (std::uint64_t(1) << 8 * point) - 1;
  bytes = ((bytes & before_point) | (bytes >> 8 & ~before_point)) << 8 * (9 - end);
  bytes = (10 * bytes + (bytes >> 8)) & 0x00ff00ff00ff00ff;
  bytes = (100 * bytes + (bytes >> 16)) & 0x0000ffff0000ffff;
  digits = (10000 * bytes + (bytes >> 32)) & 0xffffffff;
  decimals = end - point - 1;
  return at + end;
}

inline const char* digit_by_digit(const char* at, std::uint64_t& digits, std::ptrdiff_t& decimals) {
  auto take_digits = [&] {
    const char* first = at;
    for (unsigned digit; (digit = unsigned(*at - '0')) < 10; at++) digits = 10 * digits + digit;
    return at - first;
  };
  std::ptrdiff_t whole = take_digits();
  decimals = *at == '.' ? (at++, take_digits()) : 0;
  return whole + decimals == 0 || whole + decimals > 15 ? nullptr : at;
}

// Returns where it ends, or null. Up to 15 digits and their power of ten are exact, so one division rounds rightly.
inline const char* short_decimal(const char* at, const char* end, double& value) {
  static constexpr double kPowers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static constexpr double kSigns[] = {1, -1};
  bool negative = *at == '-';
  at += negative;
  std::uint64_t digits = 0;
  std::ptrdiff_t decimals;
  const char* next = end - at >= 8 ? eight_bytes(at, digits, decimals) : nullptr;
  if (!next && !(next = digit_by_digit(at, digits, decimals))) return nullptr;
  value = double(std::int64_t(digits)) / kPowers[decimals] * kSigns[negative];
  return next;
}

// An empty cell is NaN.
inline bool any_number(std::string_view cell, double& value) {
  value = NAN;
  if (cell.empty()) return true;
  if (cell.size() > 1 && cell[0] == '+' && cell[1] != '-') cell.remove_prefix(1);
  auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return error == std::errc() && end == cell.data() + cell.size() && cell.back() != ')';
}

enum class Use { kSkipped, kNumber, kText };

struct Column {
  Use use;
  double* numbers;
  Plain values;
};

// Takes a row, and moves on to the next. Returns false unless it has a cell for each column, and one that is filled.
inline bool take_row(const char*& at, const char* end, char separator, std::vector<Column>& columns, int row) {
  bool filled = false;
  for (Column& column : columns) {
    char closing = &column == &columns.back() ? '\n' : separator;
    const char* next = column.use == Use::kNumber ? short_decimal(at, end, column.numbers[row]) : nullptr;
    if (next && *next == closing) {
      filled = true;
    } else {
      for (next = at; next < end && *next != separator && *next != '\n';) next++;
      if ((next < end ? *next : '\n') != closing) return false;
      std::string_view cell = stripped({at, std::size_t(next - at)});
      filled |= !cell.empty();
      if (column.use == Use::kNumber && !any_number(cell, column.numbers[row])) return false;
      if (column.use == Use::kText) {
        Plain text = Plain::owned(PyUnicode_FromStringAndSize(cell.data(), cell.size()));
        Plain::checked(PyList_Append(column.values.get(), text.get()));
      }
    }
    at = next + 1;
  }
  return filled;
}

// (whole lines, the separator's code, each column's Use): an array, a list or None for each; or None
inline Plain plain_rows(Arguments given) {
  char* bytes;
  Py_ssize_t size;
  // Python ends them with a zero, at which every search for digits stops.
  Plain::checked(PyBytes_AsStringAndSize(given[0], &bytes, &size));
  const char *at = bytes, *end = bytes + size;
  char separator = char(Plain::borrowed(given[1]).number());
  while (end > at && (end[-1] == '\n' || end[-1] == '\r')) end--;
  int rows = 1;
  for (const void* line = at; (line = std::memchr(line, '\n', end - static_cast<const char*>(line))); rows++)
    line = static_cast<const char*>(line) + 1;

  std::vector<Column> columns;
  std::vector<Plain> found;
  for (double code : Plain::borrowed(given[2]).numbers()) {
    Column& column = columns.emplace_back(Column{Use(int(code)), nullptr, {}});
    if (column.use == Use::kText) column.values = Plain::owned(PyList_New(0));
    if (column.use == Use::kNumber) {
      NewArray<double> numbers(rows);
      column.numbers = numbers.values, column.values = numbers;
    }
    found.push_back(column.values);
  }
  for (int row = 0; row < rows; row++)
    if (!take_row(at, end, separator, columns, row)) return {};
  return Plain::of(found);
}

}  // namespace emg_driver
