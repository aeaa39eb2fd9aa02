// Reading Python's objects and arrays.
#pragma once

#include <Python.h>

#include <cstring>
#include <memory>
#include <string>

#include "pairs.hpp"

// Thrown once Python's error has been set.
struct Raised {};

inline void require(bool holds, const char* otherwise) {
  if (holds) return;
  PyErr_SetString(PyExc_ValueError, otherwise);
  throw Raised{};
}

// A contiguous array of one or two dimensions, for as long as this lives.
template <class Value>
class Array : public Table<Value> {
 public:
  explicit Array(PyObject* object, int flags = 0) {
    Py_buffer& view = lent_.view;
    if (PyObject_GetBuffer(object, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags)) throw Raised{};
    bool typed = view.itemsize == sizeof(Value) && std::strchr(sizeof(Value) == 1 ? "?B" : "fd", view.format[0]);
    require(typed && (view.ndim == 1 || view.ndim == 2), "an array has the wrong type");
    this->values = static_cast<Value*>(view.buf);
    this->rows = view.ndim == 2 ? int(view.shape[0]) : 1;
    this->columns = int(view.shape[view.ndim - 1]);
  }
  Array(PyObject* object, int rows, int columns, int flags = 0) : Array(object, flags) {
    require(this->rows == rows && this->columns == columns, "an array has the wrong shape");
  }
  Array(const Array&) = delete;

 private:
  struct Lent {
    Py_buffer view{};
    ~Lent() { PyBuffer_Release(&view); }
  } lent_;
};

// Every threshold, length and filter is read from the plain code, and so stands in one place.
class Plain {
 public:
  static Plain module(const std::string& name) {
    return Plain(PyImport_ImportModule(("emg_processing." + name).c_str()));
  }
  static Plain borrowed(PyObject* object) {
    Py_INCREF(object);
    return Plain(object);
  }
  Plain operator[](const char* name) const { return Plain(PyObject_GetAttrString(get(), name)); }
  Plain item(int index) const { return Plain(PySequence_GetItem(get(), index)); }
  Plain called() const { return Plain(PyObject_CallObject(get(), nullptr)); }
  int size() const { return int(PyObject_Length(get())); }
  bool is_none() const { return get() == Py_None; }
  double number() const {
    double value = PyFloat_AsDouble(get());
    if (PyErr_Occurred()) throw Raised{};
    return value;
  }
  double number(const char* name) const { return (*this)[name].number(); }
  int count(const char* name) const { return int(number(name)); }
  int length(const char* window) const { return (*this)[window].count("length"); }
  Cascade filter(const char* name) const { return Cascade(Array<double>((*this)[name]["sections"].get())); }
  PyObject* get() const { return object_.get(); }

 private:
  explicit Plain(PyObject* owned) : object_(owned, Py_DecRef) {
    if (!owned) throw Raised{};
  }
  std::shared_ptr<PyObject> object_;
};
