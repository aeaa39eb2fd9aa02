// How a function, and a part that keeps state, is handed to Python.
#pragma once

#include <memory>
#include <typeinfo>

#include "python.hpp"

using Arguments = PyObject* const*;
using Functions = std::vector<PyMethodDef>;

template <class Part>
Part& part_in(PyObject* capsule) {
  void* part = PyCapsule_GetPointer(capsule, typeid(Part).name());
  if (!part) throw Raised{};
  return *static_cast<Part*>(part);
}

template <class Part>
Plain owning(Part* part) {
  auto free = [](PyObject* capsule) { delete &part_in<Part>(capsule); };
  return Plain::owned(PyCapsule_New(part, typeid(Part).name(), free));
}

// (a fresh plain object, the number of its channels or fields)
template <class Part>
Plain twin(Arguments given) {
  int channels = int(Plain::borrowed(given[1]).number());
  require(channels > 0, "there is no channel");
  return owning(new Part(Plain::borrowed(given[0]), channels));
}

template <Plain (*function)(Arguments), int count>
PyMethodDef offered(const char* name) {
  auto guarded = [](PyObject*, Arguments given, Py_ssize_t given_count) -> PyObject* {
    try {
      require(given_count == count, "the number of arguments is wrong");
      return function(given).given();
    } catch (const Raised&) {
      return nullptr;
    } catch (const std::bad_alloc&) {
      return PyErr_NoMemory();
    }
  };
  return {name, reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(+guarded)), METH_FASTCALL, nullptr};
}
