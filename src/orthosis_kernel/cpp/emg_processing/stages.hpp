// The twins of the short stages around the checks. Live, a NumPy call costs many times its arithmetic.
#pragma once

#include "python.hpp"

// Of StepCutter in steps.py. Returns whether no sample is lost.
inline bool widen(Table<float> samples, Table<double> out) {
  bool finite = true;
  for (std::ptrdiff_t at = 0; at < std::ptrdiff_t(samples.rows) * samples.columns; at++)
    finite &= std::isfinite(out.values[at] = samples.values[at]);
  return finite;
}

// Of FastEnvelope in envelopes.py.
class FastEnvelope {
 public:
  explicit FastEnvelope(const Plain& plain) : step_(plain.count("_step")), keep_(plain.number("_keep")) {}

  Lanes operator()(const Lanes* samples) {
    Lanes sum{};
    for (int at = 0; at < step_; at++) sum += squared(samples[at]);
    return root(power_ = keep_ * power_ + (1 - keep_) * sum / double(step_));
  }

 private:
  int step_;
  double keep_;
  Lanes power_{};
};

// Of confirmation.py.
class Confirmation {
 public:
  explicit Confirmation(const Plain& plain)
      : confirming_(plain.count("_confirming")), past_(plain["_past"].size() + 1) {}

  Lanes operator()(Lanes envelope, Flags doubtful, Flags tonal) {
    Lanes level = past_.push(envelope)[0], longer;
    int age = 1;
    for (; age < confirming_; age++) level = least(level, past_[age]);
    for (longer = level; any(doubtful) && age < past_.length; age++) longer = least(longer, past_[age]);
    level = doubtful ? longer : level;
    return last_ = tonal ? least(level, last_) : level;
  }

 private:
  int confirming_;
  Past past_;
  Lanes last_{};
};

// Of Normaliser in normalisation.py, with a fixed maximum.
inline void normalise(Table<double> envelope, Table<double> rest, Table<double> span, Table<double> out) {
  for (int row = 0; row < out.rows; row++) {
    for (int column = 0; column < out.columns; column += kLanes) {
      Lanes above_rest = larger(Lanes{}, envelope.lanes(row, column) - rest.lanes(0, column));
      out.put(row, column, least(above_rest / span.lanes(0, column), every(1)));
    }
  }
}
