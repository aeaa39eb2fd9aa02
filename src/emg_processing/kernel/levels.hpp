// The twins of the short stages around the checks. Live, a NumPy call costs many times its arithmetic.
#pragma once

#include "pairs.hpp"

// As NumPy's minimum, which passes NaN on.
inline double least(double one, double other) { return one < other || one != one ? one : other; }

// Of StepCutter in steps.py. Returns whether no sample is lost.
inline bool widen(Table<float> samples, Table<double> out) {
  double sum = 0;
  for (int row = 0; row < samples.rows; row++)
    for (int column = 0; column < samples.columns; column++) sum += out(row, column) = samples(row, column);
  return std::isfinite(sum);
}

// Of RawChain in raw_chain.py.
inline void centre(Table<double> samples, Table<double> offset, Table<double> out) {
  for (int row = 0; row < samples.rows; row++)
    for (int column = 0; column < samples.columns; column++)
      out(row, column) = samples(row, column) - offset(0, column);
}

// Of FastEnvelope in envelopes.py.
inline void fast_envelope(Table<double> samples, double keep, Table<double> before, Table<double> out,
                          Table<double> power) {
  int step = samples.rows / out.rows;
  std::copy_n(before.values, out.columns, power.values);
  for (int row = 0; row < out.rows; row++) {
    for (int column = 0; column < out.columns; column += 2) {
      Pair sum{};
      for (int at = row * step; at < (row + 1) * step; at++) sum += squared(samples.pair(at, column));
      Pair now = keep * power.pair(0, column) + (1 - keep) * sum / double(step);
      power.put(0, column, now);
      out.put(row, column, Pair{std::sqrt(now[0]), std::sqrt(now[1])});
    }
  }
}

// Of confirmation.py. `past` holds the envelopes before these, and `last` the answer before the first.
inline void confirm(Table<double> envelope, Table<bool> doubtful, Table<bool> tonal, int confirming,
                    Table<double> past, Table<double> last, Table<double> out, Table<double> next_past) {
  auto at = [&](int row, int column) { return row < 0 ? past(past.rows + row, column) : envelope(row, column); };
  for (int row = 0; row < out.rows; row++) {
    for (int column = 0; column < out.columns; column++) {
      double level = envelope(row, column);
      for (int age = doubtful(row, column) ? past.rows : confirming - 1; age > 0; age--)
        level = least(level, at(row - age, column));
      if (tonal.values && tonal(row, column))
        level = least(level, row ? out(row - 1, column) : last(last.rows - 1, column));
      out(row, column) = level;
    }
  }
  for (int row = 0; row < past.rows; row++)
    for (int column = 0; column < out.columns; column++)
      next_past(row, column) = at(out.rows - past.rows + row, column);
}

// Of Normaliser in normalisation.py, with a fixed maximum.
inline void normalise(Table<double> envelope, Table<double> rest, Table<double> span, Table<double> out) {
  for (int row = 0; row < out.rows; row++)
    for (int column = 0; column < out.columns; column++)
      out(row, column) = least(std::max(envelope(row, column) - rest(0, column), 0.0) / span(0, column), 1.0);
}
