// The twin of tones.py.
#pragma once

#include <memory>

#include "artefact_checks.hpp"

class ToneCheck {
 public:
  explicit ToneCheck(const Plain& plain) : plain_(plain) {
    auto looks = std::make_shared<std::vector<Look>>();
    Plain fits = plain["fits"](), spans = constants_["_LOOKS"];
    for (int index = 0; index < spans.size(); index++) looks->push_back(look_of(spans.item(index), fits.item(index)));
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
  struct Part {
    int wave;
    double weight;
  };
  struct Family {
    std::vector<std::vector<Part>> basis;
    double sure, possible;
  };
  struct Look {
    int steps, since;
    bool is_short;
    std::vector<Family> families;
    std::vector<double> waves;
  };
  // So many waves are taken at once, so that no sum waits for another.
  static constexpr int kAtOnce = 8;

  Look look_of(const Plain& span, const Plain& fits) const {
    Look look{stretch_ * span.count("steps"), stretch_ * span.count("since"), span.number("chance") > 0, {}, {}};
    Array<double> waves(fits["waves"].get()), shares(fits["shares"].get());
    require(waves.columns == look.steps * step_ && waves.rows % kAtOnce == 0, "the waves have the wrong shape");
    look.waves.assign(waves.values, waves.values + waves.rows * waves.columns);
    for (int index = 0; index < shares.columns; index++) {
      Family& family = look.families.emplace_back(Family{{}, shares(0, index), shares(1, index)});
      Plain mixtures = fits["bases"].item(index);
      Array<double> basis(mixtures.get(), mixtures.size(), waves.rows);
      for (int row = 0; row < basis.rows; row++) {
        std::vector<Part> parts;
        for (int wave = 0; wave < basis.columns; wave++)
          if (basis(row, wave)) parts.push_back({wave, basis(row, wave)});
        if (!parts.empty()) family.basis.push_back(parts);
      }
    }
    return look;
  }

  void fit(const Look& look, Flags rising, Suspicion& found) {
    Lanes level = look.is_short ? levels_.mean(before_, look.since) : levels_.mean(look.steps), total{};
    int length = look.steps * step_;
    span_.resize(length);
    for (int at = 0; at < length; at++) total += squared(span_[at] = samples_[length - 1 - at] - level);
    along_.clear();
    for (std::size_t first = 0; first < look.waves.size(); first += kAtOnce * length)
      project(&look.waves[first], length);
    for (const Family& family : look.families) {
      Lanes left = total;
      for (const std::vector<Part>& parts : family.basis) {
        Lanes fitted{};
        for (Part part : parts) fitted += part.weight * along_[part.wave];
        left -= squared(fitted);
      }
      found.sure |= rising & (left < family.sure * total);
      found.doubtful |= rising & (left < family.possible * total);
    }
  }

  void project(const double* waves, int length) {
    Lanes sums[kAtOnce] = {};
    for (int at = 0; at < length; at++) {
#pragma GCC unroll 8
      for (int wave = 0; wave < kAtOnce; wave++) sums[wave] += waves[wave * length + at] * span_[at];
    }
#pragma GCC unroll 8
    for (int wave = 0; wave < kAtOnce; wave++) along_.push_back(Lanes(sums[wave]));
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
  std::vector<Lanes> span_, along_;
};
