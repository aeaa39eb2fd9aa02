// The twin of _line in replay_table.py.
#pragma once

#include <charconv>
#include <string>

#include "offering.hpp"

namespace orthosis_session {

// As printf's %.6g. Returns where it ends.
inline char* six_figures(double number, char* at, char* end) {
  double size = std::abs(number), scale = 1;
  if (!size) return std::signbit(number) ? std::copy_n("-0", 2, at) : std::copy_n("0", 1, at);
  int decimals = 0;
  for (; decimals < 9 && size * scale < 1e5; decimals++) scale *= 10;
  double digits = std::floor(size * scale + 0.5);
  // The library is several times slower, and is needed only for an exponent or near a tie.
  bool is_clear = size * scale >= 1e5 && digits < 1e6 && std::abs(size * scale - digits) < 0.4999;
  // Python gives NaN no sign.
  if (!is_clear) return std::to_chars(at, end, std::isnan(number) ? NAN : number, std::chars_format::general, 6).ptr;
  if (std::signbit(number)) *at++ = '-';
  at = std::to_chars(at, end, int(digits) / int(scale)).ptr;
  if (int part = int(digits) % int(scale)) {
    // The leading one keeps the zeros after the point, and gives way to it.
    char* point = std::exchange(at, std::to_chars(at, end, int(scale) + part).ptr);
    for (*point = '.'; at[-1] == '0';) at--;
  }
  return at;
}

inline Plain line(Arguments given) {
  Plain numbers = Plain::borrowed(given[1]), words = Plain::borrowed(given[2]);
  // Enough for the largest double in full.
  char text[320];
  std::string line;
  line.reserve(512);
  double time = Plain::borrowed(given[0]).number();
  line.append(text,
              std::to_chars(text, std::end(text), std::isnan(time) ? NAN : time, std::chars_format::fixed, 6).ptr);
  text[0] = ',';
  for (int at = 0, count = numbers.size(); at < count; at++)
    line.append(text, six_figures(numbers.item(at).number(), text + 1, std::end(text)) - text);
  for (int at = 0, count = words.size(); at < count; at++)
    line.append(1, ',').append(Plain::owned(PyObject_Str(words.item(at).get())).text());
  line += '\n';
  return Plain::owned(PyUnicode_FromStringAndSize(line.data(), line.size()));
}

inline const Functions functions = {offered<line, 3>("line")};

}  // namespace orthosis_session
