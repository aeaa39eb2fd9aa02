// The twin of _figures in replay_table.py.
#pragma once

#include <charconv>
#include <string>

#include "offering.hpp"

namespace orthosis_session {

// As printf's %.6g. Returns where it ends.
inline char* six_figures(double number, char* at, char* end) {
  double size = std::abs(number), scale = 1;
  int decimals = 0;
  for (; decimals < 9 && size * scale < 1e5; decimals++) scale *= 10;
  double digits = std::nearbyint(size * scale);
  // The library is several times slower, and is needed only for an exponent or near a tie.
  bool is_clear = size * scale >= 1e5 && digits < 1e6 && std::abs(size * scale - digits) < 0.4999;
  // Python gives NaN no sign.
  if (size && !is_clear) return std::to_chars(at, end, std::isnan(number) ? NAN : number, std::chars_format::general, 6).ptr;
  if (std::signbit(number)) *at++ = '-';
  at = std::to_chars(at, end, int(digits) / int(scale)).ptr;
  if (int part = int(digits) % int(scale)) {
    // The leading one keeps the zeros after the point, and gives way to it.
    char* point = std::exchange(at, std::to_chars(at, end, int(scale) + part).ptr);
    for (*point = '.'; at[-1] == '0';) at--;
  }
  return at;
}

inline Plain figures(Arguments given) {
  Plain numbers = Plain::borrowed(given[0]);
  std::string line;
  line.reserve(512);
  for (int at = 0, count = numbers.size(); at < count; at++) {
    char text[32] = {','};
    line.append(text, six_figures(numbers.item(at).number(), text + 1, std::end(text)));
  }
  return Plain::owned(PyUnicode_FromStringAndSize(line.data(), line.size()));
}

inline const Functions functions = {offered<figures, 1>("figures")};

}  // namespace orthosis_session
