// The twins of RawChecks and Verdicts in quality.py.
#pragma once

#include <optional>

#include "electrode_checks.hpp"
#include "tones.hpp"

struct Codes {
  Plain plain = Plain::module("emg_processing.quality")["Quality"];
  double artefact = plain.number("ARTEFACT"), noisy = plain.number("NOISY"), hum = plain.number("HUM");
  double clipping = plain.number("CLIPPING"), flat = plain.number("FLAT"), missing = plain.number("MISSING");
};

// These three are of one group of channels, and of one step.
struct Signals {
  explicit Signals(int step) : received(step), mended(step), centred(step), notched(step) {}
  std::vector<Lanes> received, mended, centred, notched;
};
struct Reference {
  Lanes full_power, noticeable_power, risen_hum;
};
struct Findings {
  Lanes quality;
  Flags doubtful, tonal;
  Lanes hum;
  std::vector<Lanes> muscle;
};

class RawChecks {
 public:
  RawChecks(const Plain& plain, int channels)
      : step_(plain.count("_step")),
        channels_(channels),
        groups_(groups_of(channels), Group{plain}),
        neighbours_(plain.count("_microvolts")),
        hums_(channels),
        levels_(channels),
        muscles_(channels),
        uppers_(step_) {}

  // For each group in turn. What it finds is whole after `compare_channels`.
  void check(int group, const Signals& signals, const Reference& reference, Findings& found) {
    Group& own = groups_[group];
    Lanes power{}, hum{}, level{};
    found.muscle.resize(step_);
    for (int at = 0; at < step_; at++) {
      Lanes centred = signals.centred[at], notched = signals.notched[at];
      Lanes band = own.band(centred), clean = own.clean(notched), humless = own.other_notch(clean);
      power += squared(clean);
      hum += squared(band - humless);
      level += squared(humless);
      uppers_[at] = own.artefact.note(centred, band, clean);
      if (own.tones) own.tones->note(notched);
      found.muscle[at] = clean;
    }
    power /= double(step_);
    found.hum = root(own.hum_power.push(hum / double(step_)).mean());
    level = root(own.clean_power.push(level / double(step_)).mean());
    int column = group * kLanes;
    as_row(hums_).put(0, column, found.hum);
    as_row(levels_).put(0, column, level);
    as_row(muscles_).put(0, column, larger(level, own.earlier_level.push(level)[own.earlier_level.length - 1]));

    Flags swell;
    Suspicion artefact = own.artefact.judge(power, reference.full_power, swell), tone;
    if (any(swell))
      for (int at = 0; at < step_; at++) found.muscle[at] = swell ? uppers_[at] : found.muscle[at];
    if (own.tones) tone = own.tones->judge(power, reference.noticeable_power);
    auto [flat, clipping] = own.contact(signals.received.data(), signals.mended.data());
    Lanes sure = ones_where(artefact.sure | tone.sure) * codes_.artefact;
    found.quality = flat ? every(codes_.flat) : clipping ? every(codes_.clipping) : sure;
    found.doubtful = own.doubt(artefact.doubtful);
    found.tonal = tone.doubtful;
  }

  // The higher code is the worse finding, and wins.
  void compare_channels(const std::vector<Reference>& references, std::vector<Findings>& found) {
    Table<double> levels = as_row(levels_), muscles = as_row(muscles_);
    double swamping = neighbours_.swamping_hum(as_row(hums_), muscles), lonely = neighbours_.lonely_level(levels);
    for (std::size_t group = 0; group < groups_.size(); group++) {
      Lanes hum = found[group].hum, muscle = muscles.lanes(0, group * kLanes);
      Flags risen = hum > larger(references[group].risen_hum, muscle);
      Flags humming = groups_[group].humming(risen | ((hum > neighbours_.loud(muscle)) & (hum > swamping)));
      Lanes code = humming ? every(codes_.hum) : ones_where(levels.lanes(0, group * kLanes) > lonely) * codes_.noisy;
      found[group].quality = larger(code, found[group].quality);
    }
  }

 private:
  struct Group {
    Plain plain;
    Cascade band = plain.filter("_band"), clean = band, other_notch = plain.filter("_other_notch");
    ArtefactCheck artefact{plain["_artefact"]};
    std::optional<ToneCheck> tones =
        plain["_tones"].is_none() ? std::nullopt : std::optional(ToneCheck(plain["_tones"]));
    ContactChecks contact{plain};
    Past hum_power{plain.length("_hum_power")}, clean_power{plain.length("_clean_power")};
    Past earlier_level{plain.length("_earlier_level")};
    Held doubt{plain.length("_doubt")}, humming{plain.length("_hum_held")};
  };

  Table<double> as_row(std::vector<double>& values) const { return {values.data(), 1, channels_}; }

  Codes codes_;
  int step_, channels_;
  std::vector<Group> groups_;
  Neighbours neighbours_;
  std::vector<double> hums_, levels_, muscles_;
  std::vector<Lanes> uppers_;
};

// Of one group of channels.
class Verdicts {
 public:
  explicit Verdicts(const Plain& plain)
      : tolerated_loss_(Plain::module("emg_processing.quality").number("_TOLERATED_LOSS")),
        loss_(plain.length("_loss")),
        held_(plain.length("_held")),
        not_artefact_(plain.length("_lasting")),
        memory_(plain.count("_memory")) {
    held_.fill(every(plain["_held"].number("_initial")));
    not_artefact_(~Flags{});
  }

  Lanes operator()(Lanes found, Lanes missing) {
    clear_steps_ = any((found != 0) | (missing != 0)) ? 0 : std::min(clear_steps_, memory_) + 1;
    if (clear_steps_ > memory_) return found;
    held_.push(loss_.push(missing).mean() > tolerated_loss_ ? every(codes_.missing) : found);
    Lanes quality{};
    for (int age = 0; age < held_.length; age++) quality = larger(quality, held_[age]);
    return not_artefact_(quality != codes_.artefact) ? quality : every(codes_.noisy);
  }

 private:
  Codes codes_;
  double tolerated_loss_;
  Past loss_, held_;
  Held not_artefact_;
  int memory_, clear_steps_ = 0;
};
