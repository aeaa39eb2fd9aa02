// The twin of electrode_checks.py.
#pragma once

#include "python.hpp"

// Flat, patched and clipping.
class ContactChecks {
 public:
  explicit ContactChecks(const Plain& raw_checks) : plain_(raw_checks) {}

  struct Found {
    Flags flat, clipping;
  };

  Found operator()(Table<double> received, Table<double> mended, int first, int column) {
    Pair patched{}, on_low{}, on_high{}, repeats{};
    if (!steps_++) last_ = received.pair(first, column);
    Flags goes_on = received.pair(first, column) == last_, still = ~Flags{};
    for (int at = first; at < first + step_; at++) {
      Pair given = received.pair(at, column), sample = mended.pair(at, column);
      still &= given == received.pair(first, column);
      patched += ones_where((given == last_) & (given != sample));
      Pair change = magnitude(given - last_);
      last_ = given;
      if (known_) {
        on_low += ones_where(sample <= low_);
        on_high += ones_where(sample >= high_);
        continue;
      }
      repeats += ones_where(sample == samples_[0]);
      resolution_ = smaller(resolution_, change > 0 ? change : resolution_);
      samples_.push(sample);
    }
    still_steps_ = still ? (goes_on ? still_steps_ + 1 : both(1)) : Pair{};
    Flags clipping = patched_.push(patched).mean() / double(step_) > patched_share_;
    if (known_) {
      Pair low = on_low_.push(on_low).mean() / double(step_), high = on_high_.push(on_high).mean() / double(step_);
      for (int lane : {0, 1})
        if (eight_bits_ ? pinned(low[lane], high[lane]) : low[lane] + high[lane] >= clipped_share_)
          clipping[lane] = -1;
    } else {
      // Two stays on a rail need two repeated samples.
      Flags may_clip = repeats_.push(repeats).mean() * double(clip_steps_) > 1.5;
      for (int lane : {0, 1})
        if (may_clip[lane] && steps_ >= clip_steps_ && on_own_extremes(lane)) clipping[lane] = -1;
    }
    return {still_steps_ >= flat_steps_, clipping};
  }

 private:
  bool pinned(double low, double high) const {
    return std::max(low, high) >= pinned_on_one_ || low + high >= pinned_on_both_;
  }

  bool on_own_extremes(int lane) const {
    int count = samples_.length, stays = 0;
    double highest = -INFINITY, lowest = INFINITY, high = 0, low = 0;
    for (int age = 0; age < count; age++) {
      highest = std::max(highest, samples_[age][lane]);
      lowest = std::min(lowest, samples_[age][lane]);
    }
    double levels = (highest - lowest) / resolution_[lane];
    if (!(levels > fewest_levels_)) return false;
    bool stayed = false;
    for (int age = count - 1; age >= 0; age--) {
      double sample = samples_[age][lane];
      high += sample == highest;
      low += sample == lowest;
      bool stays_now =
          (sample == highest || sample == lowest) && age < count - 1 && sample == samples_[age + 1][lane];
      stays += stays_now && !stayed;
      stayed = stays_now;
    }
    low /= count, high /= count;
    return stays > 1 && (levels < most_eight_bits_ ? pinned(low, high) : low + high >= 2 * clipped_share_);
  }

  Plain plain_, rails_ = plain_["_clipping"], constants_ = Plain::module("electrode_checks");
  int step_ = plain_.count("_step");
  int clip_steps_ = rails_.count("_steps");
  bool known_ = rails_.count("_known");
  bool eight_bits_ = rails_.count("_eight_bits");
  double low_ = rails_.number("_low");
  double high_ = rails_.number("_high");
  double flat_steps_ = plain_["_flat"].length("_highest");
  double patched_share_ = constants_.number("_PATCHED_SHARE");
  double clipped_share_ = constants_.number("_CLIPPED_SHARE");
  double pinned_on_one_ = constants_.number("_PINNED_ON_ONE");
  double pinned_on_both_ = constants_.number("_PINNED_ON_BOTH");
  double fewest_levels_ = constants_.number("_FEWEST_LEVELS");
  double most_eight_bits_ = constants_.number("_EIGHT_BITS") + 0.5;
  Past patched_{plain_["_patched"].length("_share")}, samples_{clip_steps_ * step_};
  Past on_low_{clip_steps_}, on_high_{clip_steps_}, repeats_{clip_steps_};
  Pair last_{}, still_steps_{}, resolution_ = both(INFINITY);
  long long steps_ = 0;
};

// How each channel compares with the others in one step.
class Neighbours {
 public:
  explicit Neighbours(bool microvolts, const Plain& constants = Plain::module("electrode_checks"))
      : harmless_(microvolts ? constants.number("_HARMLESS_HUM_MICROVOLTS") : 0),
        limit_(microvolts ? constants.number("_HUM_LIMIT_MICROVOLTS") : INFINITY) {}

  // Above this, hum that is loud stands out.
  double swamping_hum(Table<double> hum, Table<double> clean) {
    int count = hum.columns, middle = (count - 2) / 2;
    bool any_loud = false;
    for (int column = 0; column < count; column++) any_loud |= hum(0, column) > loud(clean(0, column));
    if (!any_loud || count == 1) return limit_;
    scratch_.assign(hum.values, hum.values + count);
    double others_hum = ranked(scratch_, middle);
    for (int column = 0; column < count; column++) scratch_[column] = std::hypot(hum(0, column), clean(0, column));
    return std::min(limit_, std::max(10 * others_hum, 3 * ranked(scratch_, middle)));
  }

  double loud(double clean) const { return std::max(clean, harmless_); }

  // Above this, a level stands alone.
  double lonely_level(Table<double> level) {
    double first = 0, second = 0;
    for (int column = 0; column < level.columns; column++) {
      second = std::max(second, std::min(first, level(0, column)));
      first = std::max(first, level(0, column));
    }
    if (level.columns < 6 || first <= 8 * second) return INFINITY;
    scratch_.assign(level.values, level.values + level.columns);
    return std::max(25 * ranked(scratch_, level.columns / 2), 8 * second);
  }

 private:
  double harmless_, limit_;
  std::vector<double> scratch_;
};
