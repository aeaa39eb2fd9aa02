// The twin of breaks.py.
#pragma once

#include "python.hpp"

class BreakSearch {
 public:
  BreakSearch(const Plain& plain, int channels, const Plain& constants = Plain::module("emg_processing.breaks"))
      : step(plain.count("_step")),
        channels(channels),
        kept_(plain.count("_kept")),
        weight_(plain.number("_weight")),
        sharp_(constants.number("_SHARP")),
        sharp_uncalibrated_(constants.number("_SHARP_UNCALIBRATED")),
        sudden_(constants.number("_SUDDEN")),
        worth_mending_(constants.number("_WORTH_MENDING")),
        groups_(groups_of(channels), {Past(kept_ + step), Past(plain.length("_peaks"))}) {}

  // Returns whether any is sharp.
  bool operator()(Table<double> samples, Table<double> full_effort, bool calibrated, Table<bool> sharp,
                  Table<bool> large) {
    bool any_sharp = false;
    for (int row = 0; row < sharp.rows; row++) {
      for (int column = 0; column < channels; column += kLanes) {
        auto& [past, peaks] = groups_[column / kLanes];
        if (!begun_) past.fill(samples.lanes(0, column));
        Lanes peak{}, sum{}, last = past[0], second = past[1], third = past[2];
        Flags frozen{};
        for (int at = row * step; at < (row + 1) * step; at++) {
          Lanes now = samples.lanes(at, column), surprise = magnitude(now - third - weight_ * (last - second));
          peak = larger(peak, surprise);
          sum += surprise;
          frozen |= (now == last) & (last == second);
          past.push(now);
          third = second, second = last, last = now;
        }
        // The sum carries the NaN of a lost sample.
        peaks.push(peak = sum == sum ? peak : sum);
        Flags big = ~(peak <= (calibrated ? worth_mending_ * full_effort.lanes(0, column) : Lanes{}));
        Flags found = big & ~(peak <= sudden_ * peaks[1]);
        for (int lane = 0; lane < kLanes; lane++) {
          if (!found[lane] && !frozen[lane]) continue;
          double level = usual(peaks, lane), factor = calibrated ? sharp_ : sharp_uncalibrated_;
          bool stands_out = found[lane] && !(peak[lane] <= factor * level);
          found[lane] = stands_out || (frozen[lane] && swings_beyond(level, past, lane)) ? -1 : 0;
        }
        any_sharp |= any(found);
        sharp.put(row, column, found);
        large.put(row, column, big | found);
      }
      begun_ = true;
    }
    return any_sharp;
  }

  const int step, channels;

 private:
  double usual(const Past& peaks, int lane) {
    scratch_.clear();
    for (int age = 0; age < peaks.length; age++) scratch_.push_back(peaks[age][lane]);
    return ranked(scratch_, peaks.length / 4);
  }

  // Whether the median change before this step is above the level.
  bool swings_beyond(double level, const Past& past, int lane) const {
    int known = 0, below = 0;
    for (int age = step; age < step + kept_ - 1; age++) {
      double change = std::abs(past[age][lane] - past[age + 1][lane]);
      known += change == change;
      below += !(change > level) && change == change;
    }
    return below <= kept_ / 2 && known > kept_ / 2;
  }

  struct History {
    Past samples, peaks;
  };
  int kept_;
  double weight_, sharp_, sharp_uncalibrated_, sudden_, worth_mending_;
  std::vector<History> groups_;
  std::vector<double> scratch_;
  bool begun_ = false;
};
