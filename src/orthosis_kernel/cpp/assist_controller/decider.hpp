// The twin of methods/decider.py. std::min and std::max treat NaN as Python's own do.
#pragma once

#include "plane.hpp"

struct Rules {
  Plain plain = Plain::module("assist_controller.methods.decider");
  double evidence_per_second = plain.number("_EVIDENCE_PER_SECOND");
  double fastest_gain = plain.number("_FASTEST_GAIN");
  double speed_of_loss = plain.number("_SPEED_OF_LOSS");
  double loss_if_ruled_out = plain.number("_LOSS_IF_RULED_OUT");
  double harmless_fall = plain.number("_HARMLESS_FALL");
  double loss_by_fall = plain.number("_LOSS_BY_FALL");
  double on = plain.number("_ON");
  double undecided = plain.number("_UNDECIDED");
  double off = plain.number("_OFF");
  double level_seconds = plain.number("_LEVEL_SECONDS");
  double noise_of_level = plain.number("_NOISE_OF_LEVEL");
  double recent_seconds = plain.number("_RECENT_SECONDS");
  double gain_by_rise = plain.number("_GAIN_BY_RISE");
  double most_counted_rise = plain.number("_MOST_COUNTED_RISE");
  double patience_seconds = plain.number("_PATIENCE_SECONDS");
  double least_rise = plain.number("_LEAST_RISE");
  double longest_pause_seconds = plain.number("_LONGEST_PAUSE_SECONDS");
  double full_strength = plain.number("_FULL_STRENGTH");
  double tone_seconds = plain.number("_TONE_SECONDS");
  double tone_in_efforts = plain.number("_TONE_IN_EFFORTS");
  double relaxed_seconds = plain.number("_RELAXED_SECONDS");
  double sudden_rise = plain.number("_SUDDEN_RISE");
  double sudden_fall = plain.number("_SUDDEN_FALL");
  double clear_margin = plain.number("_CLEAR_MARGIN");
  double held_rise_seconds = plain.number("_HELD_RISE_SECONDS");
  double held_fall_seconds = plain.number("_HELD_FALL_SECONDS");
  double least_strength = plain.number("_LEAST_STRENGTH");
  double share_of_reversal_time = plain.number("_SHARE_OF_REVERSAL_TIME");
};

// The parameters, which may change from step to step.
struct Thresholds {
  Plain plain;
  double on = plain.number("on_threshold"), off = plain.number("off_threshold");
  double reversal_time = plain.number("reversal_time");
};

class Movement {
 public:
  explicit Movement(const Plain& plain)
      : column(plain.count("column")),
        direction(plain.count("direction")),
        weak_(plain["_habits"].number("weak_strength")),
        least_likeness_(plain["_habits"].number("least_likeness")),
        release_fall_(plain["_habits"].number("release_fall")),
        rest_(plain.number("_rest")),
        rise_(plain.number("_rise")),
        distinct_(plain["_distinct"].is_true()) {
    require(0 <= column && column < kMostMovements, "there are too many movements");
  }

  void interrupt(bool active) {
    if (active) recent_ = rest_;
    level_ = NAN, evidence = sure_for_ = 0, paused_ = INFINITY;
    begins = ends = sudden = false;
  }

  void start_from(const Reading& reading, const Rules& rules) {
    level_ = held_ = reading.level[column];
    recent_ = weak_ > 0 && reading.strength[column] > rules.full_strength ? rest_ : level_;
  }

  void note(const Reading& reading, double margin, bool active, double seconds, const Thresholds& thresholds,
            const Rules& rules) {
    double now = reading.level[column], strength = reading.strength[column];
    if (std::isnan(level_)) level_ = now;
    double change = now - level_;
    level_ += change * seconds / (seconds + rules.level_seconds);
    recent_ += (level_ - recent_) * seconds / (seconds + rules.recent_seconds);
    double rise = std::max(level_, now - rules.noise_of_level) - recent_, fall = held_ - level_;
    held_ -= fall * seconds / (seconds + (fall > 0 ? rules.held_fall_seconds : rules.held_rise_seconds));

    double gain = std::min(rules.evidence_per_second * margin, rules.fastest_gain);
    if (!active)
      gain += rules.gain_by_rise * std::max(std::min(rise - rise_, rules.most_counted_rise), -rules.most_counted_rise);
    if (gain < 0) gain *= rules.speed_of_loss;
    if (change < -rules.harmless_fall) gain += rules.loss_by_fall * (change + rules.harmless_fall);
    bool faded = weak_ > 0 && strength < thresholds.off * weak_;
    bool unlike = least_likeness_ > 0 && reading.likeness[column] < least_likeness_;
    if (faded || unlike) gain = std::min(gain, -rules.loss_if_ruled_out);
    sudden = change > rules.sudden_rise;
    if ((sudden && unlike) || (faded && change < -rules.sudden_fall))
      evidence = 0;
    else if (sudden && margin > rules.clear_margin && distinct_ && !faded)
      evidence = 1;
    else
      evidence = std::max(std::min(evidence + gain * seconds, 1.0), 0.0);
    sure_for_ = evidence > rules.on ? sure_for_ + seconds : 0;
    paused_ = active ? 0 : paused_ + seconds;
    bool resumes = paused_ < rules.longest_pause_seconds && evidence == 1 && level_ > held_ - rules.least_rise;
    bool rises = rise > rise_ * std::max(1 - sure_for_ / rules.patience_seconds, 0.0) + rules.least_rise;
    begins =
        evidence > rules.on && (resumes || rises) && strength > std::max(thresholds.on * weak_, rules.least_strength);
    ends = !(evidence >= rules.off) || (0 < release_fall_ && release_fall_ < held_ - level_);
  }

  void begin() { held_ = level_; }

  void end() {
    if (release_fall_) recent_ = std::max(recent_, held_), sure_for_ = 0;
  }

  int column, direction;
  double evidence = 0;
  bool begins = false, ends = false, sudden = false;

 private:
  double weak_, least_likeness_, release_fall_, rest_, rise_;
  bool distinct_;
  double recent_ = rest_, held_ = rest_, level_ = NAN, sure_for_ = 0, paused_ = INFINITY;
};

class Decider {
 public:
  Decider(const Plain& plain, int electrodes)
      : plane(plain["plane"], electrodes),
        most_tone_(plain.number("_most_tone")),
        starting_(plain.number("_starting")) {
    for (int at = 0; at < plain["_movements"].size(); at++) movements_.emplace_back(plain["_movements"].item(at));
  }
  Decider(const Decider&) = delete;

  bool sudden() const { return active_ && active_->sudden; }

  void interrupt() {
    for (Movement& movement : movements_) movement.interrupt(&movement == active_);
    active_ = nullptr;
  }

  int update(const Reading& reading, double seconds, const Plain& settings) {
    if (starting_ > 0) {
      starting_ -= seconds;
      for (Movement& movement : movements_) movement.start_from(reading, rules_);
      return 0;
    }
    if (settings.get() != thresholds_.plain.get()) thresholds_ = Thresholds{settings};
    rested_ += seconds;
    double share = thresholds_.on / usual_.on;
    if (active_) share = std::min(share, thresholds_.off / usual_.off);
    PerMovement margins = plane.margins(reading, tone_, rules_.tone_in_efforts, std::sqrt(share));
    Movement* likely = nullptr;
    int likely_count = 0;
    for (Movement& movement : movements_) {
      movement.note(reading, margins[movement.column], &movement == active_, seconds, thresholds_, rules_);
      if (movement.evidence >= rules_.undecided) likely = &movement, likely_count++;
    }
    if (active_) {
      auto overtakes = [&](const Movement& one) { return one.evidence > active_->evidence; };
      if (active_->ends || std::any_of(movements_.begin(), movements_.end(), overtakes))
        std::exchange(active_, nullptr)->end();
    } else if (!likely) {
      if (rested_ > rules_.relaxed_seconds) follow_tone(reading.place, seconds);
    } else if (likely_count == 1 && likely->begins) {
      bool may_reverse = rested_ > rules_.share_of_reversal_time * thresholds_.reversal_time;
      if (may_reverse || likely->direction == last_direction_) (active_ = likely)->begin();
    }
    if (!active_) return 0;
    rested_ = 0;
    return last_direction_ = active_->direction;
  }

  Plane plane;

 private:
  void follow_tone(Point place, double seconds) {
    double gain = seconds / rules_.tone_seconds;
    double x = tone_.x + gain * (place.x - tone_.x), y = tone_.y + gain * (place.y - tone_.y);
    double size = std::hypot(x, y), kept = size > most_tone_ ? most_tone_ / size : 1;
    tone_ = {kept * x, kept * y};
  }

  Rules rules_;
  Thresholds usual_{rules_.plain["ControllerSettings"]}, thresholds_ = usual_;
  std::vector<Movement> movements_;
  Movement* active_ = nullptr;
  Point tone_;
  double most_tone_, starting_, rested_ = INFINITY;
  int last_direction_ = 0;
};
