// The twin of methods/trigger.py, and of what that uses of methods/onset.py.
#pragma once

#include "decider.hpp"

class Trigger {
 public:
  Trigger(const Plain& plain, int electrodes) : plain_(plain), count_(electrodes) {}

  Plain operator()(const Plain& envelope, double seconds, const Plain& settings) {
    if (envelope.is_none()) {
      decider_.interrupt();
      before_ = earlier_ = Heard(count_);
      return Plain::tuple(Numbers(), 0, false);
    }
    for (int at = 0; at < count_; at++) {
      double level = std::max(envelope.item(int(order_[at])).number(), 0.0);
      double amplitude = now_.amplitudes[at] = root_ == 1 ? level : std::pow(level, root_);
      double compressed = now_.compressed[at] = std::pow(amplitude, compression_);
      double earlier = earlier_.amplitudes[at];
      heading_.amplitudes[at] = anticipated(amplitude, before_.amplitudes[at], earlier);
      heading_.compressed[at] =
          (heading_.amplitudes[at] == amplitude ? compressed : std::pow(heading_.amplitudes[at], compression_)) +
          (earlier < INFINITY ? lead_ / 2 * (compressed - earlier_.compressed[at]) : 0);
    }
    std::swap(earlier_, before_);
    std::swap(before_, now_);
    int trigger = decider_.update(decider_.plane.read(heading_.amplitudes, heading_.compressed), seconds, settings);
    return Plain::tuple(before_.amplitudes, trigger, decider_.sudden());
  }

 private:
  double anticipated(double amplitude, double before, double earlier) const {
    bool leapt = before > leap_ * earlier;
    if (!(lag_ && amplitude > rise_ * before && (leapt || amplitude > leap_ * before))) return amplitude;
    double share = leapt ? 1 : share_of_a_first_leap_;
    return std::sqrt(amplitude * amplitude + share * lag_ * (amplitude * amplitude - before * before));
  }

  struct Heard {
    explicit Heard(int count) : amplitudes(count, INFINITY), compressed(count) {}
    Numbers amplitudes, compressed;
  };
  Plain plain_, onset_ = Plain::module("assist_controller.methods.onset");
  int count_;
  Numbers order_ = plain_.numbers("_order", count_);
  double root_ = plain_.number("_root"), lag_ = plain_.number("_lag"), lead_ = plain_.number("_lead");
  double compression_ = onset_.number("COMPRESSION"), leap_ = onset_.number("_LEAP"), rise_ = onset_.number("_RISE");
  double share_of_a_first_leap_ = onset_.number("_SHARE_OF_A_FIRST_LEAP");
  Heard now_{count_}, before_{count_}, earlier_{count_}, heading_{count_};
  Decider decider_{plain_["_decider"], count_};
};
