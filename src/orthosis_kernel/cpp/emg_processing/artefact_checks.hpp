// The twin of artefact_checks.py.
#pragma once

#include "python.hpp"

struct Suspicion {
  Flags sure{}, doubtful{};
};

class ArtefactCheck {
 public:
  explicit ArtefactCheck(const Plain& plain) : plain_(plain) {}

  // Takes a sample, and returns the upper part of its band.
  Lanes note(Lanes raw, Lanes band, Lanes clean) {
    Lanes upper = upper_(clean);
    band_.push(band);
    sums_.upper += squared(upper);
    sums_.unrepeated += squared(band - cycle_(band_));
    sums_.mirrored += squared(band + half_cycle_(band_));
    sums_.shift += raw - raw_.push(raw)[raw_.length - 1];
    return upper;
  }

  // At the end of a step. `swell` says where the upper part stands in for the whole.
  Suspicion judge(Lanes power, Lanes full_power, Flags& swell) {
    power_.push(power);
    upper_power_.push(sums_.upper / step_);
    Lanes recent = power_.mean(span_), recent_upper = upper_power_.mean(span_);
    Lanes earlier = power_.mean(), earlier_upper = upper_power_.mean();
    Lanes unrepeated = unrepeated_.push(sums_.unrepeated / step_).mean();
    Lanes shift = squared(shift_.push(sums_.shift / step_).mean()), mirrored = sums_.mirrored / step_;
    sums_ = Sums{};

    Lanes muscle = larger(swell_ * recent_upper, swell_above_earlier_ * earlier);
    swell = swelling_(shift > larger(muscle, swell_worth_notice_ * full_power));
    Lanes worth_notice = worth_notice_ * worth_notice_ * full_power;
    Flags noticeable = recent > worth_notice;
    Flags beyond = (many_ ? power : recent) > beyond_muscle_ * beyond_muscle_ * full_power;
    Flags new_hum = (unrepeated < sure_hum_ * recent) & (recent > earlier);
    Flags jolt = shift > larger(sure_jolt_ * larger(recent, earlier), 3 * full_power);
    Flags edged = recent_upper > larger(edge_ * earlier_upper, worth_notice);
    edged &= recent_upper > edge_share_ * recent;
    Flags doubtful = shift > possible_jolt_ * recent;
    if (many_) doubtful |= mirrored < possible_hum_ * power;
    return {(noticeable & (new_hum | (jolt & edged))) | beyond, noticeable & doubtful};
  }

 private:
  struct Delay {
    explicit Delay(const Plain& plain)
        : age(plain.length("_window") - 1), older(plain.number("_older")), newer(plain.number("_newer")) {}
    Lanes operator()(const Past& past) const { return older * past[age] + newer * past[age - 1]; }
    int age;
    double older, newer;
  };

  Plain plain_, constants_ = Plain::module("emg_processing.artefact_checks");
  double step_ = plain_.number("_step");
  int span_ = plain_.length("_recent");
  bool many_ = plain_.count("_many");
  double swell_ = plain_.number("_swell");
  double possible_jolt_ = plain_.number("_possible_jolt");
  double swell_above_earlier_ = constants_.number("_SWELL_ABOVE_EARLIER");
  double swell_worth_notice_ = constants_.number("_SWELL_WORTH_NOTICE");
  double worth_notice_ = constants_.number("WORTH_NOTICE");
  double beyond_muscle_ = constants_.number("_BEYOND_MUSCLE");
  double sure_hum_ = constants_.number("_SURE_HUM");
  double possible_hum_ = constants_.number("_POSSIBLE_HUM");
  double sure_jolt_ = constants_.number("_SURE_JOLT");
  double edge_ = constants_.number("_EDGE");
  double edge_share_ = constants_.number("_EDGE_SHARE");
  Cascade upper_ = plain_.filter("_upper");
  Delay cycle_{plain_["_cycle"]}, half_cycle_{plain_["_half_cycle"]};
  Past band_{cycle_.age + 1}, raw_{plain_.length("_previous_cycle")};
  Past power_{plain_.length("_earlier")}, upper_power_{plain_.length("_earlier")};
  Past unrepeated_{plain_.length("_unrepeated")}, shift_{plain_.length("_shift")};
  Held swelling_{plain_.length("_swelling")};
  struct Sums {
    Lanes upper, unrepeated, mirrored, shift;
  } sums_{};
};
