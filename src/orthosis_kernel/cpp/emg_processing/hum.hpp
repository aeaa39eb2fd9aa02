// The twin of HumFollower's stream in hum.py. Its looks at a spectrum are left to the plain one.
#pragma once

#include "line_screen.hpp"

class HumFollower {
 public:
  HumFollower(const Plain& plain, int channels)
      : every_(plain.count("_every")),
        screen_(plain, channels),
        past_(groups_of(channels), Past(screen_.length)),
        notches_(past_.size()) {}

  Lanes operator()(int group, Lanes sample) {
    past_[group].push(sample);
    return notches_[group](sample);
  }

  // After so many more samples of every group. `chain` is the plain one whose follower this is.
  void look_if_due(int samples, const Plain& chain) {
    if ((waiting_ += samples) < every_) return;
    waiting_ = 0;
    std::vector<int> suspects = screen_(past_);
    // The first look without a line also ends the plain one's count of them.
    if (!std::exchange(alert_, !suspects.empty()) && !alert_) return;
    NewArray<double> window(screen_.length, screen_.channels);
    for (int row = 0; row < window.rows; row++)
      for (std::size_t group = 0; group < past_.size(); group++)
        window.put(row, group * kLanes, past_[group][window.rows - 1 - row]);
    Plain plain = chain["follower"];
    if (plain["look"](window, suspects).is_true()) retune(plain["tuned"](window));
    alert_ |= plain["frequencies"].is_true();
  }

 private:
  void retune(const Plain& filter) {
    for (std::size_t group = 0; group < notches_.size(); group++) {
      notches_[group] = filter.is_none() ? Cascade() : Cascade(Array<double>(filter["sections"].get()));
      if (filter.is_none()) continue;
      int rows = 2 * notches_[group].sections.size();
      notches_[group].take_state(Array<double>(filter["_state"].get(), rows, screen_.channels), group * kLanes);
    }
  }

  int every_, waiting_ = 0;
  bool alert_ = false;
  LineScreen screen_;
  std::vector<Past> past_;
  std::vector<Cascade> notches_;
};
