// What emg_processing calls.
#pragma once

#include "breaks.hpp"
#include "offering.hpp"
#include "raw_chain.hpp"

namespace emg_processing {

// (sections, state, samples): the output, and the next state
inline Plain filter(Arguments given) {
  Array<double> sections(given[0]), samples(given[2]);
  require(sections.columns == 6, "a section has six numbers");
  Array<double> state(given[1], 2 * sections.rows, samples.columns);
  NewArray<double> out(samples.rows, samples.columns), next(state.rows, samples.columns);
  Cascade cascade(sections);
  for (int column = 0; column < samples.columns; column += kLanes) {
    cascade.take_state(state, column);
    for (int row = 0; row < samples.rows; row++) out.put(row, column, cascade(samples.lanes(row, column)));
    cascade.give_state(next, column);
  }
  return Plain::tuple(out, next);
}

// (the search, samples, full effort, calibrated, closely): as BreakSearch
inline Plain search_breaks(Arguments given) {
  auto& search = part_in<BreakSearch>(given[0]);
  Array<double> samples(given[1]), full_effort(given[2], 1, search.channels);
  require(samples.columns == search.channels && samples.rows % search.step == 0, "the steps are not whole");
  int steps = samples.rows / search.step, count = steps * search.channels;
  // Nearly always there is nothing to tell, and then no array is made.
  std::unique_ptr<bool[]> flags(new bool[2 * count]);
  Table<bool> found[] = {{&flags[0], steps, search.channels}, {&flags[count], steps, search.channels}};
  if (!search(samples, full_effort, given[3] == Py_True, found[0], found[1]) && given[4] != Py_True) return {};
  NewArray<bool> sharp(steps, search.channels), large(steps, search.channels);
  std::copy_n(found[0].values, count, sharp.values);
  std::copy_n(found[1].values, count, large.values);
  return Plain::tuple(sharp, large);
}

// (the chain, its plain one, and the arguments of that): the fields of Levels
inline Plain levels(Arguments given) {
  return part_in<RawChain>(given[0])(Plain::borrowed(given[1]), given[2], given[3], given[4],
                                     Plain::borrowed(given[5]));
}

inline Plain copy_chain(Arguments given) { return owning(new RawChain(part_in<RawChain>(given[0]))); }

// (the first sample's index, samples in single precision, the step): the fields of Steps, or None if one is lost
inline Plain whole_steps(Arguments given) {
  long long first = Plain::checked(PyLong_AsLongLong(given[0])), step = Plain::checked(PyLong_AsLongLong(given[2]));
  Array<float> samples(given[1]);
  require(step > 0 && samples.rows % step == 0, "the steps are not whole");
  NewArray<double> whole(samples.rows, samples.columns), missing(samples.rows / step, samples.columns);
  if (!widen(samples, whole)) return {};
  std::fill_n(missing.values, missing.rows * missing.columns, 0.0);
  NewArray<long long> newest(missing.rows);
  for (int row = 0; row < newest.rows; row++) newest(row, 0) = first + (row + 1) * step - 1;
  return Plain::tuple(newest, whole, missing);
}

// (the envelope, the rest, the span above it): the activation
inline Plain normalised(Arguments given) {
  Array<double> envelope(given[0]), rest(given[1], 1, envelope.columns), span(given[2], 1, envelope.columns);
  NewArray<double> out(envelope.rows, envelope.columns);
  normalise(envelope, rest, span, out);
  return out;
}

inline const Functions functions = {
    offered<filter, 3>("filter"),           offered<twin<BreakSearch>, 2>("make_breaks"),
    offered<search_breaks, 5>("breaks"),    offered<twin<RawChain>, 2>("make_chain"),
    offered<copy_chain, 1>("copy_chain"),   offered<levels, 6>("levels"),
    offered<whole_steps, 3>("whole_steps"), offered<normalised, 3>("normalise"),
};

}  // namespace emg_processing
