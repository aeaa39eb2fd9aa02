// The twin of tones.py.
#pragma once

#include <numeric>

#include "artefact_checks.hpp"

class ToneCheck {
 public:
  explicit ToneCheck(const Plain& plain) : plain_(plain) {
    auto looks = std::make_shared<std::vector<Look>>();
    Plain fits = plain["fits"](), spans = constants_["_LOOKS"];
    for (int index = 0; index < spans.size(); index++) {
      Plain span = spans.item(index), fit = fits.item(index);
      Look look{stretch_ * span.count("steps"), stretch_ * span.count("since"), span.number("chance") > 0, {}, {}};
      Array<double> shares(fit.item(1).get());
      for (int family = 0; family < shares.columns; family++) {
        Array<double> basis(fit.item(0).item(family).get());
        require(basis.columns == look.steps * step_, "a basis has the wrong length");
        for (int row = 0; row < basis.rows; row++) {
          // Rows of zeros only pad the basis.
          const double *first = &basis(row, 0), *end = first + basis.columns;
          if (std::inner_product(first, end, first, 0.0) > 0) look.waves.insert(look.waves.end(), first, end);
        }
        look.families.push_back({int(look.waves.size()) / basis.columns, shares(0, family), shares(1, family)});
      }
      look.waves.resize(look.waves.size() + kAtOnce * look.steps * step_);
      looks->push_back(look);
    }
    looks_ = looks;
  }

  void note(Lanes notched) {
    samples_.push(notched);
    sum_ += notched;
  }

  Suspicion judge(Lanes power, Lanes noticeable) {
    power_.push(power);
    levels_.push(sum_ / double(step_));
    sum_ = Lanes{};
    Suspicion found;
    Flags rising{};
    int count = int(looks_->size()), due = steps_ % long_looks_every_ ? count - 2 : count;
    for (int index = 0; index < due; index++) {
      const Look& look = (*looks_)[index];
      Lanes now = power_.mean(look.steps);
      rising = (now > noticeable) & (index == count - 1 ? ~rising : ~Flags{});
      if (any(rising)) rising &= now > rise_ * power_.mean(before_, look.since);
      if (any(rising)) fit(look, rising, found);
    }
    if (steps_++ < starting_steps_) found.sure = Flags{};
    return found;
  }

 private:
  struct Family {
    int end;
    double sure, possible;
  };
  struct Look {
    int steps, since;
    bool is_short;
    std::vector<Family> families;
    // Of all families, one after the other.
    std::vector<double> waves;
  };
  // So many waves are taken at once, so that no sum waits for another.
  static constexpr int kAtOnce = 8;

  void fit(const Look& look, Flags rising, Suspicion& found) {
    Lanes level = look.is_short ? levels_.mean(before_, look.since) : levels_.mean(look.steps), total{};
    int length = look.steps * step_, wave = 0;
    span_.resize(length);
    for (int at = 0; at < length; at++) total += squared(span_[at] = samples_[length - 1 - at] - level);
    std::array<Lanes, kAtOnce> parts;
    for (const Family& family : look.families) {
      Lanes left = total;
      for (; wave < family.end; wave++) {
        if (wave % kAtOnce == 0) parts = along(&look.waves[wave * length], length);
        left -= squared(parts[wave % kAtOnce]);
      }
      found.sure |= rising & (left < family.sure * total);
      found.doubtful |= rising & (left < family.possible * total);
    }
  }

  std::array<Lanes, kAtOnce> along(const double* waves, int length) const {
    std::array<Lanes, kAtOnce> sums{};
    for (int at = 0; at < length; at++) {
#pragma GCC unroll 8
      for (int wave = 0; wave < kAtOnce; wave++) sums[wave] += waves[wave * length + at] * span_[at];
    }
    return sums;
  }

  Plain plain_, constants_ = Plain::module("emg_processing.tones");
  int step_ = plain_.count("_step");
  int stretch_ = plain_.count("_stretch");
  int before_ = stretch_ * constants_.count("_BEFORE_STEPS");
  int long_looks_every_ = constants_.count("_LONG_LOOKS_EVERY");
  int starting_steps_ = constants_.count("_STARTING_STEPS");
  double rise_ = constants_.number("_RISE");
  std::shared_ptr<const std::vector<Look>> looks_;
  Past samples_{plain_.count("_longest")}, power_{plain_.length("_history")}, levels_{power_.length};
  Lanes sum_{};
  long long steps_ = 0;
  std::vector<Lanes> span_;
};
