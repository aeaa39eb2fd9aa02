// The functions that emg_processing calls. Results go into arrays that the caller has made.
#include "breaks.hpp"
#include "levels.hpp"
#include "line_screen.hpp"
#include "quality.hpp"

#include <typeinfo>

namespace {

using Arguments = PyObject* const*;
using Floats = Array<double>;
constexpr int kOut = PyBUF_WRITABLE;

// Compiled once more for processors with AVX and fused multiplication; the loader chooses.
// GCC lets no exception pass through that choice, so all is checked before.
template <class Work, class... Given>
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
__attribute__((flatten, target_clones("fma", "default")))
#endif
void quickly(Work& work, const Given&... given) {
  work(given...);
}

template <class Part>
Part& part_in(PyObject* capsule) {
  void* part = PyCapsule_GetPointer(capsule, typeid(Part).name());
  if (!part) throw Raised{};
  return *static_cast<Part*>(part);
}

template <class Part>
PyObject* owning(Part* part) {
  return PyCapsule_New(part, typeid(Part).name(), [](PyObject* capsule) { delete &part_in<Part>(capsule); });
}

// (the plain object, the number of channels)
template <class Part>
PyObject* make(Arguments given) {
  int channels = int(Plain::borrowed(given[1]).number());
  require(channels > 0, "there is no channel");
  return owning(new Part(Plain::borrowed(given[0]), channels));
}

PyObject* copy_checks(Arguments given) { return owning(new RawChecks(part_in<RawChecks>(given[0]))); }

// (sections, state, samples; the output, the next state)
PyObject* filter(Arguments given) {
  Floats sections(given[0]), samples(given[2]);
  require(sections.columns == 6, "a section has six numbers");
  int rows = samples.rows, channels = samples.columns;
  Floats state(given[1], 2 * sections.rows, channels), out(given[3], rows, channels, kOut);
  Floats next(given[4], state.rows, channels, kOut);
  std::vector<Cascade> cascades((channels + 1) / 2, Cascade(sections));
  for (int column = 0; column < channels; column += 2) {
    for (int at = 0; at < sections.rows; at++) {
      cascades[column / 2].sections[at].first = state.pair(2 * at, column);
      cascades[column / 2].sections[at].second = state.pair(2 * at + 1, column);
    }
  }
  auto run = [&] {
    for (int row = 0; row < rows; row++)
      for (int column = 0; column < channels; column += 2)
        out.put(row, column, cascades[column / 2](samples.pair(row, column)));
  };
  quickly(run);
  for (int column = 0; column < channels; column += 2) {
    for (int at = 0; at < sections.rows; at++) {
      next.put(2 * at, column, cascades[column / 2].sections[at].first);
      next.put(2 * at + 1, column, cascades[column / 2].sections[at].second);
    }
  }
  Py_RETURN_NONE;
}

// (the search, samples, full effort, calibrated; sharp, large)
PyObject* search_breaks(Arguments given) {
  auto& search = part_in<BreakSearch>(given[0]);
  int steps = Array<bool>(given[4]).rows, channels = search.channels;
  quickly(search, Floats(given[1], steps * search.step, channels), Floats(given[2], 1, channels),
          given[3] == Py_True, Array<bool>(given[4], steps, channels, kOut),
          Array<bool>(given[5], steps, channels, kOut));
  Py_RETURN_NONE;
}

// (the checks, the four of Signals, the three of Reference; the five of Findings)
PyObject* check(Arguments given) {
  auto& checks = part_in<RawChecks>(given[0]);
  int steps = Array<unsigned char>(given[8]).rows, rows = steps * checks.step, channels = checks.channels;
  auto signal = [&](int at) { return Floats(given[at], rows, channels); };
  auto level = [&](int at) { return Floats(given[at], 1, channels); };
  auto flags = [&](int at) { return Array<bool>(given[at], steps, channels, kOut); };
  quickly(checks, Signals{signal(1), signal(2), signal(3), signal(4)}, Reference{level(5), level(6), level(7)},
          Findings{Array<unsigned char>(given[8], steps, channels, kOut), flags(9), flags(10),
                   Floats(given[11], steps, channels, kOut), Floats(given[12], rows, channels, kOut)});
  return PyBool_FromLong(checks.any_tonal);
}

// (the screen, samples, the samples from one look to the next; a row for each look)
PyObject* screen_lines(Arguments given) {
  auto& screen = part_in<LineScreen>(given[0]);
  Floats samples(given[1]);
  Array<bool> found(given[3], kOut);
  int every = int(Plain::borrowed(given[2]).number());
  require(samples.columns == screen.channels && found.columns == screen.channels && every > 0 &&
              (found.rows - 1LL) * every + screen.length <= samples.rows,
          "the looks do not fit the samples");
  for (int look = 0; look < found.rows; look++)
    quickly(screen, Table<double>{&samples(look * every, 0), screen.length, screen.channels}, &found(look, 0));
  Py_RETURN_NONE;
}

// (samples in single precision; the same in double)
PyObject* widened(Arguments given) {
  Array<float> samples(given[0]);
  return PyBool_FromLong(widen(samples, Floats(given[1], samples.rows, samples.columns, kOut)));
}

// (samples, the offset; their difference)
PyObject* centred(Arguments given) {
  Floats samples(given[0]);
  centre(samples, Floats(given[1], 1, samples.columns), Floats(given[2], samples.rows, samples.columns, kOut));
  Py_RETURN_NONE;
}

// (samples, the share of the power that a step keeps, the power; the envelope, the next power)
PyObject* enveloped(Arguments given) {
  Floats samples(given[0]), out(given[3], kOut);
  int channels = samples.columns;
  require(out.columns == channels && out.rows > 0 && samples.rows % out.rows == 0, "the steps are not whole");
  fast_envelope(samples, Plain::borrowed(given[1]).number(), Floats(given[2], 1, channels), out,
                Floats(given[4], 1, channels, kOut));
  Py_RETURN_NONE;
}

// (the envelope, doubtful, tonal or None, the steps that confirm, the past, the last; the answer, the next past)
PyObject* confirmed(Arguments given) {
  Floats envelope(given[0]), past(given[4]), last(given[5]);
  int rows = envelope.rows, channels = envelope.columns, confirming = int(Plain::borrowed(given[3]).number());
  require(past.columns == channels && last.columns == channels && last.rows > 0 && confirming <= past.rows + 1,
          "the past does not fit the envelope");
  std::optional<Array<bool>> tonal;
  if (given[2] != Py_None) tonal.emplace(given[2], rows, channels);
  confirm(envelope, Array<bool>(given[1], rows, channels), tonal ? Table<bool>(*tonal) : Table<bool>{}, confirming,
          past, last, Floats(given[6], rows, channels, kOut), Floats(given[7], past.rows, channels, kOut));
  Py_RETURN_NONE;
}

// (the envelope, the rest, the span above it; the activation)
PyObject* normalised(Arguments given) {
  Floats envelope(given[0]);
  int channels = envelope.columns;
  normalise(envelope, Floats(given[1], 1, channels), Floats(given[2], 1, channels),
            Floats(given[3], envelope.rows, channels, kOut));
  Py_RETURN_NONE;
}

template <PyObject* (*function)(Arguments), int count>
PyMethodDef offered(const char* name) {
  auto guarded = [](PyObject*, Arguments given, Py_ssize_t given_count) -> PyObject* {
    try {
      require(given_count == count, "the number of arguments is wrong");
      return function(given);
    } catch (const Raised&) {
      return nullptr;
    } catch (const std::bad_alloc&) {
      return PyErr_NoMemory();
    }
  };
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(+guarded)), METH_FASTCALL, nullptr};
}

PyMethodDef functions[] = {
    offered<filter, 5>("filter"),
    offered<make<BreakSearch>, 2>("break_search"),
    offered<search_breaks, 6>("search_breaks"),
    offered<make<RawChecks>, 2>("checks"),
    offered<copy_checks, 1>("copy_checks"),
    offered<check, 13>("check"),
    offered<make<LineScreen>, 2>("line_screen"),
    offered<screen_lines, 4>("screen_lines"),
    offered<widened, 2>("widen"),
    offered<centred, 3>("centre"),
    offered<enveloped, 5>("fast_envelope"),
    offered<confirmed, 8>("confirm"),
    offered<normalised, 4>("normalise"),
    {},
};
PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_emg_kernel", nullptr, -1, functions, {}, {}, {}, {}};

}  // namespace

PyMODINIT_FUNC PyInit__emg_kernel() { return PyModule_Create(&definition); }
