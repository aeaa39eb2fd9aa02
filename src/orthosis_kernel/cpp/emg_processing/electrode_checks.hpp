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

  Found operator()(const Lanes* received, const Lanes* mended) {
    Lanes patched{}, on_low{}, on_high{}, repeats{};
    if (!steps_++) last_ = received[0];
    Flags goes_on = received[0] == last_, still = ~Flags{};
    for (int at = 0; at < step_; at++) {
      Lanes given = received[at], sample = mended[at];
      still &= given == received[0];
      patched += ones_where((given == last_) & (given != sample));
      Lanes change = magnitude(given - last_);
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
    still_steps_ = still ? (goes_on ? still_steps_ + 1 : every(1)) : Lanes{};
    Flags clipping = patched_.push(patched).mean() / double(step_) > patched_share_;
    if (known_) {
      Lanes low = on_low_.push(on_low).mean() / double(step_), high = on_high_.push(on_high).mean() / double(step_);
      clipping |= eight_bits_ ? pinned(low, high) : low + high >= clipped_share_;
    } else {
      // Two stays on a rail need two repeated samples.
      Flags may_clip = repeats_.push(repeats).mean() * double(clip_steps_) > 1.5;
      if (any(may_clip) && steps_ >= clip_steps_) clipping |= may_clip & on_own_extremes();
    }
    return {still_steps_ >= flat_steps_, clipping};
  }

 private:
  Flags pinned(Lanes low, Lanes high) const {
    return (larger(low, high) >= pinned_on_one_) | (low + high >= pinned_on_both_);
  }

  Flags on_own_extremes() const {
    int count = samples_.length;
    Lanes highest = every(-INFINITY), lowest = every(INFINITY), high{}, low{}, stays{}, before = every(NAN);
    for (int age = 0; age < count; age++)
      highest = larger(samples_[age], highest), lowest = smaller(samples_[age], lowest);
    Flags stayed{};
    for (int age = count - 1; age >= 0; age--) {
      Lanes sample = samples_[age];
      high += ones_where(sample == highest);
      low += ones_where(sample == lowest);
      Flags stays_now = ((sample == highest) | (sample == lowest)) & (sample == std::exchange(before, sample));
      stays += ones_where(stays_now & ~stayed);
      stayed = stays_now;
    }
    low /= double(count), high /= double(count);
    Lanes levels = (highest - lowest) / resolution_;
    Flags often = levels < most_eight_bits_ ? pinned(low, high) : low + high >= 2 * clipped_share_;
    return (levels > fewest_levels_) & (stays > 1) & often;
  }

  Plain plain_, rails_ = plain_["_clipping"], constants_ = Plain::module("emg_processing.electrode_checks");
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
  Lanes last_{}, still_steps_{}, resolution_ = every(INFINITY);
  long long steps_ = 0;
};

// How each channel compares with the others in one step.
class Neighbours {
 public:
  explicit Neighbours(bool microvolts, const Plain& constants = Plain::module("emg_processing.electrode_checks"))
      : harmless_(microvolts ? constants.number("_HARMLESS_HUM_MICROVOLTS") : 0),
        limit_(microvolts ? constants.number("_HUM_LIMIT_MICROVOLTS") : INFINITY) {}

  // Above this, hum that is loud stands out.
  double swamping_hum(Table<double> hum, Table<double> clean) {
    int count = hum.columns, middle = (count - 2) / 2;
    bool any_loud = false;
    for (int column = 0; column < count; column++) any_loud |= hum(0, column) > std::max(clean(0, column), harmless_);
    if (!any_loud || count == 1) return limit_;
    scratch_.assign(hum.values, hum.values + count);
    double others_hum = ranked(scratch_, middle);
    for (int column = 0; column < count; column++) scratch_[column] = std::hypot(hum(0, column), clean(0, column));
    return std::min(limit_, std::max(10 * others_hum, 3 * ranked(scratch_, middle)));
  }

  Lanes loud(Lanes clean) const { return larger(every(harmless_), clean); }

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
