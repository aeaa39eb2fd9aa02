// As many channels at a time as the processor takes in one instruction.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <type_traits>
#include <vector>

#ifdef __AVX2__
#include <immintrin.h>
constexpr int kLanes = 4;
#else
constexpr int kLanes = 2;
#endif
using Lanes = double __attribute__((vector_size(8 * kLanes)));
using Flags = decltype(Lanes{} < Lanes{});

inline int groups_of(int channels) { return (channels + kLanes - 1) / kLanes; }
inline Lanes every(double value) { return value - Lanes{}; }
inline Lanes larger(Lanes one, Lanes other) { return one > other ? one : other; }
inline Lanes smaller(Lanes one, Lanes other) { return one < other ? one : other; }
inline Lanes magnitude(Lanes value) { return larger(value, -value); }
inline Lanes squared(Lanes value) { return value * value; }
inline Lanes ones_where(Flags flags) { return flags ? every(1) : every(0); }
// As NumPy's minimum, which passes NaN on.
inline Lanes least(Lanes one, Lanes other) { return (one < other) | (one != one) ? one : other; }

#ifdef __AVX2__
inline bool any(Flags flags) { return _mm256_movemask_pd(Lanes(flags)); }
inline Lanes root(Lanes value) { return _mm256_sqrt_pd(value); }
#else
inline bool any(Flags flags) { return flags[0] | flags[1]; }
inline Lanes root(Lanes value) { return Lanes{std::sqrt(value[0]), std::sqrt(value[1])}; }
#endif

// A row per sample or step, and a column per channel. Lanes beyond the last channel repeat it.
template <class Value>
struct Table {
  Value* values;
  int rows, columns;

  Value& operator()(int row, int column) const { return values[std::ptrdiff_t(row) * columns + column]; }
  Lanes lanes(int row, int column) const {
    Lanes found{};
    if (std::is_same_v<Value, double> && column + kLanes <= columns)
      std::memcpy(&found, &(*this)(row, column), sizeof found);
    else
      for (int lane = 0; lane < kLanes; lane++) found[lane] = (*this)(row, std::min(column + lane, columns - 1));
    return found;
  }
  template <class Several>
  void put(int row, int column, Several several) const {
    for (int lane = 0; lane < kLanes && column + lane < columns; lane++)
      (*this)(row, column + lane) = Value(several[lane]);
  }
};

// The newest values of a stream, by age.
class Past {
 public:
  explicit Past(int length) : length(length) {
    while (mask_ < std::size_t(length)) mask_ = 2 * mask_ + 1;
    values_.resize(mask_ + 1);
  }
  void fill(Lanes value) { std::fill(values_.begin(), values_.end(), value); }
  Past& push(Lanes value) {
    values_[++newest_ & mask_] = value;
    return *this;
  }
  Lanes operator[](int age) const { return values_[(newest_ - age) & mask_]; }
  Lanes mean(int count, int from_age = 0) const {
    // Two sums, so that neither waits for the other.
    Lanes even{}, odd = count % 2 ? (*this)[from_age + count - 1] : Lanes{};
    for (int age = from_age; age + 1 < from_age + count; age += 2) even += (*this)[age], odd += (*this)[age + 1];
    return (even + odd) / double(count);
  }
  Lanes mean() const { return mean(length); }

  int length;

 private:
  std::vector<Lanes> values_;
  std::size_t mask_ = 1, newest_ = 0;
};

// Whether something held in any of the last so many steps.
class Held {
 public:
  explicit Held(int steps) : steps_(every(steps)) {}
  Flags operator()(Flags now) {
    left_ = now ? steps_ : left_ - 1;
    return left_ > 0;
  }

 private:
  Lanes steps_, left_{};
};

// Second-order sections in transposed direct form II.
class Cascade {
 public:
  Cascade() = default;
  explicit Cascade(Table<double> rows) {
    for (int row = 0; row < rows.rows; row++) {
      const double* taps = &rows(row, 0);
      sections.push_back(Section{every(taps[0]), every(taps[1]), every(taps[2]), every(taps[4]), every(taps[5])});
    }
  }
  Lanes operator()(Lanes sample) {
    for (Section& section : sections) {
      Lanes out = section.b0 * sample + section.first;
      section.first = section.b1 * sample + section.second - section.a1 * out;
      section.second = section.b2 * sample - section.a2 * out;
      sample = out;
    }
    return sample;
  }

  // Two rows for each section, as in filters.py.
  void take_state(Table<double> state, int column) {
    for (std::size_t at = 0; at < sections.size(); at++)
      sections[at].first = state.lanes(2 * at, column), sections[at].second = state.lanes(2 * at + 1, column);
  }
  void give_state(Table<double> state, int column) const {
    for (std::size_t at = 0; at < sections.size(); at++)
      state.put(2 * at, column, sections[at].first), state.put(2 * at + 1, column, sections[at].second);
  }

  struct Section {
    Lanes b0, b1, b2, a1, a2, first{}, second{};
  };
  std::vector<Section> sections;
};

// As after sorting by NumPy, which puts NaN last. Reorders the values.
inline double ranked(std::vector<double>& values, int rank) {
  auto known = std::partition(values.begin(), values.end(), [](double value) { return value == value; });
  if (values.begin() + rank >= known) return NAN;
  std::nth_element(values.begin(), values.begin() + rank, known);
  return values[rank];
}
