// The twin of _Shapes in methods/placement.py.
#pragma once

#include "plane.hpp"

class Shapes {
 public:
  Shapes(const Plain& plain, int electrodes) : plain_(plain), count_(electrodes) {
    Numbers shapes = plain.numbers("_shapes", total_ * count_), sizes = plain.numbers("_sizes", total_);
    for (int first = 0; first < total_; first += kLanes) {
      for (int at = -1; at < count_; at++) {
        Lanes& values = table_.emplace_back();
        for (int lane = 0; lane < kLanes && first + lane < total_; lane++)
          values[lane] = at < 0 ? sizes[first + lane] : shapes[(first + lane) * count_ + at];
      }
    }
  }

  Plain operator()(const Plain& amplitudes, int pattern, double seconds) {
    require(0 <= pattern && pattern < patterns_, "there is no such pattern");
    follow(amplitudes, seconds);
    measure();
    double weight = pattern ? 1 : weight_at_rest_, in_place = nearest(0), nearest_of_likeliest = in_place;
    int likeliest = 0;
    for (int turn = 1; turn < turns_; turn++) {
      double turned = nearest(turn);
      better_[turn] += (weight * (in_place - turned) - better_[turn]) * (seconds / turn_seconds_);
      if (better_[turn] > better_[likeliest]) likeliest = turn, nearest_of_likeliest = turned;
    }
    double own = INFINITY, size = std::inner_product(now_.begin(), now_.end(), now_.begin(), 0.0);
    for (int effort = 0; effort < efforts_; effort++) own = std::min(own, distances_[effort * patterns_ + pattern]);
    return Plain::tuple(better_[likeliest], nearest_of_likeliest < in_place, own + size / count_);
  }

 private:
  void follow(const Plain& amplitudes, double seconds) {
    for (int at = 0; at < count_; at++) {
      double amplitude = amplitudes.item(at).number();
      logs_[at] = std::log(amplitude * amplitude + floor_ * floor_) / 2;
    }
    double mean = std::accumulate(logs_.begin(), logs_.end(), 0.0) / count_;
    for (int at = 0; at < count_; at++)
      now_[at] += (logs_[at] - mean - now_[at]) * seconds / (seconds + shape_seconds_);
  }

  void measure() {
    auto values = table_.begin();
    for (int first = 0; first < total_; first += kLanes) {
      Lanes distance = *values++;
      for (double now : now_) distance -= *values++ * now;
      std::memcpy(&distances_[first], &distance, sizeof distance);
    }
  }

  double nearest(int turn) const {
    auto first = distances_.begin() + turn * efforts_ * patterns_;
    return *std::min_element(first, first + efforts_ * patterns_);
  }

  Plain plain_, constants_ = Plain::module("assist_controller.methods.placement");
  int count_;
  Numbers layout_ = plain_.numbers("_layout", 3);
  int turns_ = int(layout_[0]), efforts_ = int(layout_[1]), patterns_ = int(layout_[2]);
  int total_ = turns_ * efforts_ * patterns_;
  double floor_ = plain_.number("_floor"), shape_seconds_ = constants_.number("_SHAPE_SECONDS");
  double turn_seconds_ = constants_.number("_TURN_SECONDS"), weight_at_rest_ = constants_.number("_WEIGHT_AT_REST");
  Numbers now_ = plain_.numbers("_now", count_), logs_ = now_, better_ = Numbers(turns_);
  Numbers distances_ = Numbers(total_ + kLanes);
  // For a few shapes at a time: their sizes, then their values at each electrode.
  std::vector<Lanes> table_;
};
