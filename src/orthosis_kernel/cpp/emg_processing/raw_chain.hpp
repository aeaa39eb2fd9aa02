// The twin of raw_chain.py. It takes a step through all stages, while that is still in the cache.
#pragma once

#include "hum.hpp"
#include "quality.hpp"
#include "stages.hpp"

class RawChain {
 public:
  RawChain(const Plain& plain, int channels)
      : step_(plain.count("_step")),
        channels_(channels),
        groups_(groups_of(channels), Group{plain}),
        follower_(plain["follower"].is_none() ? std::nullopt : std::optional(HumFollower(plain["follower"], channels))),
        checks_(plain["_checks"], channels),
        signals_(step_),
        references_(groups_.size()),
        found_(groups_.size()) {}

  // The fields of Levels. `plain` holds the stages that have no twin.
  Plain operator()(const Plain& plain, PyObject* mended_samples, PyObject* received_samples, PyObject* missing_shares,
                   const Plain& reference) {
    Array<double> mended(mended_samples), received(received_samples, mended.rows, channels_);
    int steps = mended.rows / step_;
    require(mended.columns == channels_ && steps && mended.rows == steps * step_, "the steps are not whole");
    Array<double> missing(missing_shares, steps, channels_);
    take_reference(reference);
    NewArray<double> envelope(steps, channels_), hum(steps, channels_);
    NewArray<unsigned char> quality(steps, channels_);
    std::optional<NewArray<double>> muscle;
    if (!groups_[0].envelope) muscle.emplace(mended.rows, channels_);
    doubts_.clear();

    for (int row = 0; row < steps; row++) {
      check(plain, mended, received, row * step_);
      for (std::size_t group = 0; group < groups_.size(); group++) {
        Findings& found = found_[group];
        int column = group * kLanes;
        Lanes verdict = groups_[group].verdicts(found.quality, missing.lanes(row, column));
        if (any(verdict != 0))
          for (Lanes& sample : found.muscle) sample = verdict != 0 ? Lanes{} : sample;
        quality.put(row, column, verdict);
        hum.put(row, column, found.hum);
        doubts_.push_back({found.doubtful, found.tonal});
        if (muscle)
          for (int at = 0; at < step_; at++) muscle->put(row * step_ + at, column, found.muscle[at]);
        else
          envelope.put(row, column, (*groups_[group].envelope)(found.muscle.data()));
      }
    }
    if (muscle) {
      Array<double> own(plain["envelope_of"](*muscle, quality).get(), steps, channels_);
      std::copy_n(own.values, std::ptrdiff_t(steps) * channels_, envelope.values);
    }
    confirm(envelope);
    return Plain::tuple(envelope, quality, hum);
  }

 private:
  struct Group {
    Plain plain;
    Lanes offset{};
    Cascade notch = plain.filter("_notch");
    Verdicts verdicts{plain["_verdicts"]};
    std::optional<FastEnvelope> envelope =
        plain["_has_twin_envelope"].is_true() ? std::optional(FastEnvelope(plain["_envelope"])) : std::nullopt;
    Confirmation confirm{plain["_confirm"]};
  };

  void take_reference(const Plain& reference) {
    if (reference.get() == reference_.get()) return;
    auto level = [&](const char* name) { return Array<double>(reference[name].get(), 1, channels_); };
    Array<double> full = level("full_power"), noticeable = level("noticeable_power"), hum = level("risen_hum");
    for (int column = 0; column < channels_; column += kLanes)
      references_[column / kLanes] = {full.lanes(0, column), noticeable.lanes(0, column), hum.lanes(0, column)};
    reference_ = reference;
  }

  void check(const Plain& plain, Table<double> mended, Table<double> received, int first) {
    for (std::size_t group = 0; group < groups_.size(); group++) {
      Group& own = groups_[group];
      int column = group * kLanes;
      if (!begun_) own.offset = mended.lanes(0, column);
      for (int at = 0; at < step_; at++) {
        signals_.received[at] = received.lanes(first + at, column);
        signals_.mended[at] = mended.lanes(first + at, column);
        Lanes notched = own.notch(signals_.centred[at] = signals_.mended[at] - own.offset);
        signals_.notched[at] = follower_ ? (*follower_)(group, notched) : notched;
      }
      checks_.check(group, signals_, references_[group], found_[group]);
    }
    begun_ = true;
    checks_.compare_channels(references_, found_);
    if (follower_) follower_->look_if_due(step_, plain);
  }

  void confirm(Table<double> envelope) {
    auto doubt = doubts_.begin();
    for (int row = 0; row < envelope.rows; row++) {
      for (int column = 0; column < channels_; column += kLanes, doubt++) {
        Confirmation& confirm = groups_[column / kLanes].confirm;
        envelope.put(row, column, confirm(envelope.lanes(row, column), doubt->doubtful, doubt->tonal));
      }
    }
  }

  struct Doubt {
    Flags doubtful, tonal;
  };
  int step_, channels_;
  bool begun_ = false;
  std::vector<Group> groups_;
  std::optional<HumFollower> follower_;
  RawChecks checks_;
  Signals signals_;
  Plain reference_;
  std::vector<Reference> references_;
  std::vector<Findings> found_;
  std::vector<Doubt> doubts_;
};
