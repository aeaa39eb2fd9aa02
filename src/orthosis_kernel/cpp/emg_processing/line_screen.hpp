// Spares hum.py the spectra that plainly hold no line. It has no twin: without it, all are looked at.
//
// Its own spectra are padded to a power of two and in single precision, four groups of channels at a time.
#pragma once

#include "python.hpp"

class LineScreen {
 public:
  LineScreen(const Plain& follower, int channels, const Plain& lines = Plain::module("emg_processing.lines"))
      : length(follower.count("_length")),
        channels(channels),
        surrounding_bins_(lines.count("_SURROUNDING_BINS")),
        least_rise_(kRiseMargin * lines.number("_ABOVE_SURROUNDINGS")),
        least_share_(kShareMargin * Plain::module("emg_processing.hum").number("_LEAST_SHARE")) {
    while (size_ < length) size_ *= 2;
    lowest_ = int(std::ceil(lines.number("LOWEST_HZ") * size_ / follower.number("_rate_hz")));
    for (int at = 0; at < length; at++) taper_.push_back(float(0.5 - 0.5 * std::cos(2 * M_PI * at / length)));
    reversed_.resize(size_);
    for (int at = 0; at < size_; at++) {
      reversed_[at] = reversed_[at / 2] / 2 + at % 2 * size_ / 2;
      double turn = -2 * M_PI * at / size_;
      turns_.push_back({float(std::cos(turn)), float(std::sin(turn))});
    }
    bins_.resize(size_);
    power_.resize(size_ / 2 + 1);
  }

  // The channels that may hold a line, from the last `length` samples of each group.
  std::vector<int> operator()(const std::vector<Past>& groups) {
    std::vector<int> found;
    for (int first = 0; first < channels; first += 2 * kWidth) {
      load(groups, first / kLanes);
      transform(bins_.data(), size_);
      separate();
      for (int lane = 0; lane < 2 * kWidth && first + lane < channels; lane++)
        if (has_line(lane / kWidth, lane % kWidth)) found.push_back(first + lane);
    }
    return found;
  }

  const int length, channels;

 private:
  // The padding moves the bins, and with them the height of a peak and of its surroundings.
  static constexpr double kRiseMargin = 0.5, kShareMargin = 0.85;
  static constexpr int kWidth = 2 * kLanes;
  using Singles = float __attribute__((vector_size(sizeof(Lanes))));
  using Half = float __attribute__((vector_size(sizeof(Lanes) / 2), may_alias));
  struct Complex {
    Singles real, imaginary;

    Complex operator+(const Complex& other) const { return {real + other.real, imaginary + other.imaginary}; }
    Complex operator-(const Complex& other) const { return {real - other.real, imaginary - other.imaginary}; }
  };

  // Two groups as the real parts, and two as the imaginary ones.
  void load(const std::vector<Past>& groups, int first) {
    auto group = [&](int part) { return &groups[std::min(first + part, int(groups.size()) - 1)]; };
    const Past* parts[] = {group(0), group(1), group(2), group(3)};
    Lanes means[4];
    for (int part = 0; part < 4; part++)
      means[part] = part && parts[part] == parts[part - 1] ? means[part - 1] : parts[part]->mean();
    for (int at = 0; at < length; at++) {
      Half* halves = reinterpret_cast<Half*>(&bins_[reversed_[at]]);
#pragma GCC unroll 4
      for (int part = 0; part < 4; part++)
        halves[part] = __builtin_convertvector((*parts[part])[length - 1 - at] - means[part], Half) * taper_[at];
    }
    for (int at = length; at < size_; at++) bins_[reversed_[at]] = Complex{};
  }

  // Depth first, so that most of the work is on what the nearest cache holds.
  void transform(Complex* bins, int size) {
    if (size == 4) {
      Complex sum = bins[0] + bins[1], rest = bins[0] - bins[1], other_sum = bins[2] + bins[3],
              other = bins[2] - bins[3];
      Complex turned{other.imaginary, -other.real};
      bins[0] = sum + other_sum, bins[1] = rest + turned, bins[2] = sum - other_sum, bins[3] = rest - turned;
      return;
    }
    int half = size / 2, stride = size_ / size;
    transform(bins, half);
    transform(bins + half, half);
    const std::array<float, 2>* turns = turns_.data();
    for (int at = 0; at < half; at++) {
      auto [cosine, sine] = turns[at * stride];
      Complex even = bins[at], odd = bins[at + half];
      Complex turned{cosine * odd.real - sine * odd.imaginary, cosine * odd.imaginary + sine * odd.real};
      bins[at] = even + turned, bins[at + half] = even - turned;
    }
  }

  // The two real signals' power, by the symmetry of their spectra, and where each is highest.
  void separate() {
    highest_ = tops_ = totals_ = {Singles{}, Singles{}};
    for (int bin = lowest_; bin <= size_ / 2; bin++) {
      Complex one = bins_[bin], other = bins_[size_ - bin];
      Singles parts[2][2] = {{one.real + other.real, one.imaginary - other.imaginary},
                             {one.real - other.real, one.imaginary + other.imaginary}};
      for (int half : {0, 1}) {
        Singles power = power_[bin][half] = parts[half][0] * parts[half][0] + parts[half][1] * parts[half][1];
        totals_[half] += power;
        tops_[half] = power > highest_[half] ? Singles{} + float(bin) : tops_[half];
        highest_[half] = power > highest_[half] ? power : highest_[half];
      }
    }
  }

  // Whether the top holds enough of the power, and about half of its surroundings lie far below it.
  bool has_line(int half, int lane) const {
    int top = int(tops_[half][lane]), reach = (surrounding_bins_ * size_ + length - 1) / length;
    int first = std::max(lowest_, top - reach), last = std::min(size_ / 2, top + reach), low = 0;
    double peak = 0;
    for (int bin = first; bin <= last; bin++) {
      float power = power_[bin][half][lane];
      low += least_rise_ * power < highest_[half][lane];
      if (2 * std::abs(bin - top) * length <= 3 * size_) peak += power;
    }
    return peak >= least_share_ * totals_[half][lane] && 2 * low >= last - first;
  }

  int surrounding_bins_, size_ = 4, lowest_;
  double least_rise_, least_share_;
  std::vector<float> taper_;
  std::vector<int> reversed_;
  std::vector<std::array<float, 2>> turns_;
  std::vector<Complex> bins_;
  std::vector<std::array<Singles, 2>> power_;
  std::array<Singles, 2> highest_, tops_, totals_;
};
