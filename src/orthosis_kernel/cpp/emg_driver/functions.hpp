// What emg_driver calls.
#pragma once

#include "rows.hpp"

namespace emg_driver {

// The twin of _scaled in sources/serial.py.
inline Plain scaled(Arguments given) {
  Plain counts = Plain::borrowed(given[0]);
  int channels = int(Plain::borrowed(given[1]).number());
  double scale = Plain::borrowed(given[2]).number();
  require(channels > 0 && counts.size() % channels == 0, "the instants are not whole");
  NewArray<double> rows(counts.size() / channels, channels);
  for (int at = 0; at < rows.rows * channels; at++)
    rows.values[at] = scale * Plain::checked(PyLong_AsLong(counts.item(at).get()));
  return rows;
}

inline const Functions functions = {offered<plain_rows, 3>("plain_rows"), offered<scaled, 3>("scaled")};

}  // namespace emg_driver
