// The twin of Plane in methods/plane.py, for one step at a time.
#pragma once

#include <numeric>

#include "python.hpp"

using Numbers = std::vector<double>;
constexpr int kMostMovements = 2;
using PerMovement = std::array<double, kMostMovements>;

struct Point {
  double x = 0, y = 0;
};
struct Reading {
  Point place;
  double apart = 0;
  PerMovement level{}, strength{}, likeness{};
};

class Plane {
 public:
  Plane(const Plain& plain, int electrodes) : plain_(plain), count_(electrodes) {
    require(movements_ <= kMostMovements && axes_ >= 2, "the plane has the wrong shape");
  }

  // `compressed` holds the compressed amplitudes with their lead.
  Reading read(const Numbers& amplitudes, const Numbers& compressed) {
    Reading reading;
    double size = 0;
    std::fill(white_.begin(), white_.end(), 0.0);
    for (int at = 0; at < count_; at++) {
      double moved = compressed[at] - rest_[at], log = std::log(std::max(amplitudes[at], floor_[at]));
      double activity = (amplitudes[at] - quiet_[at]) * scale_[at];
      for (int axis = 0; axis < axes_; axis++) white_[axis] += moved * whiten_[at * axes_ + axis];
      for (int column = 0; column < movements_; column++) {
        reading.level[column] += log * raised_[at * movements_ + column];
        reading.strength[column] += activity * patterns_[at * movements_ + column];
      }
      size += activity * activity;
    }
    reading.place = {white_[0], white_[1]};
    reading.apart = std::inner_product(white_.begin() + 2, white_.end(), white_.begin() + 2, 0.0);
    for (int column = 0; column < movements_; column++) {
      reading.likeness[column] = reading.strength[column] / (std::sqrt(size) + 1e-12);
      reading.strength[column] /= sizes_[column];
    }
    return reading;
  }

  PerMovement margins(const Reading& reading, Point tone, double carried, double demand) const {
    auto [x, y] = reading.place;
    double apart = reading.apart + degrees_of_freedom_;
    auto from_rest = [&](double x, double y) { return (form_[0] * x + 2 * form_[1] * y) * x + form_[3] * y * y; };
    double rest = apart + std::min(from_rest(x, y), from_rest(x - tone.x, y - tone.y));
    x -= carried * tone.x, y -= carried * tone.y;
    auto distance = [&, x = x, y = y](double px, double py) {
      return apart + (x - px) * (x - px) + (y - py) * (y - py);
    };
    PerMovement margins{}, distances{};
    for (int column = 0; column < movements_; column++) {
      const double* row = &efforts_[5 * column];
      double px = row[0], py = row[1], square = row[2], stretch = row[3], favour = row[4];
      double share = demand + stretch * std::max((x * px + y * py) / square - demand, 0.0);
      margins[column] = steepness_ * std::log(rest / distance(share * px, share * py)) + favour;
      distances[column] = distance(px, py);
    }
    if (movements_ == 1) return margins;
    double first_ahead = steepness_ * std::log(distances[1] / distances[0]);
    return {std::min(margins[0], first_ahead), std::min(margins[1], -first_ahead)};
  }

 private:
  Plain plain_;
  int count_, movements_ = plain_["movements"].size(), axes_ = plain_["_whiten"].item(0).size();
  double degrees_of_freedom_ = Plain::module("assist_controller.methods.plane").number("_DEGREES_OF_FREEDOM");
  double steepness_ = plain_.number("_steepness");
  Numbers rest_ = plain_.numbers("_rest", count_), floor_ = plain_.numbers("_floor", count_);
  Numbers quiet_ = plain_.numbers("_quiet", count_), scale_ = plain_.numbers("_scale", count_);
  Numbers whiten_ = plain_.numbers("_whiten", count_* axes_), white_ = Numbers(axes_);
  Numbers raised_ = plain_.numbers("_raised", count_* movements_);
  Numbers patterns_ = plain_.numbers("_patterns", count_* movements_), sizes_ = plain_.numbers("_sizes", movements_);
  Numbers form_ = plain_.numbers("_rest_form", 4), efforts_ = plain_.numbers("_efforts", 5 * movements_);
};
