// Reading and making Python's objects and arrays.
#pragma once

#include <Python.h>

#include <string_view>
#include <utility>

#include "lanes.hpp"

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

// A Python object. Every threshold, length and filter is read from the plain code, and so stands in one place.
class Plain {
 public:
  Plain() : Plain(borrowed(Py_None)) {}
  Plain(const Plain& other) : object_(other.object_) { Py_INCREF(object_); }
  Plain& operator=(Plain other) { return std::swap(object_, other.object_), *this; }
  ~Plain() { Py_DECREF(object_); }

  static Plain owned(PyObject* object) { return Plain(object); }
  static Plain borrowed(PyObject* object) { return Py_XINCREF(object), Plain(object); }
  static Plain module(const char* name) { return Plain(PyImport_ImportModule(name)); }
  static Plain name(const char* text) { return Plain(PyUnicode_InternFromString(text)); }
  static Plain of(const Plain& object) { return object; }
  static Plain of(double value) { return Plain(PyFloat_FromDouble(value)); }
  static Plain of(int value) { return Plain(PyLong_FromLong(value)); }
  static Plain of(bool value) { return borrowed(value ? Py_True : Py_False); }
  template <class Value>
  static Plain of(const std::vector<Value>& values) {
    Plain list(PyList_New(values.size()));
    for (std::size_t at = 0; at < values.size(); at++) PyList_SET_ITEM(list.get(), at, of(values[at]).given());
    return list;
  }
  template <class... Values>
  static Plain tuple(const Values&... values) {
    return Plain(PyTuple_Pack(sizeof...(values), of(values).get()...));
  }

  Plain operator[](const char* name) const { return Plain(PyObject_GetAttrString(object_, name)); }
  Plain operator[](const Plain& name) const { return Plain(PyObject_GetAttr(object_, name.get())); }
  template <class... Values>
  Plain operator()(const Values&... values) const {
    return Plain(PyObject_CallFunctionObjArgs(object_, of(values).get()..., nullptr));
  }
  Plain item(int index) const {
    bool plain = PyTuple_Check(object_) || PyList_CheckExact(object_);
    if (plain && 0 <= index && index < Py_SIZE(object_)) return borrowed(PySequence_Fast_ITEMS(object_)[index]);
    return Plain(PySequence_GetItem(object_, index));
  }
  int size() const { return int(checked(PyObject_Length(object_))); }
  bool is_none() const { return object_ == Py_None; }
  bool is_true() const { return checked(PyObject_IsTrue(object_)); }
  double number() const { return checked(PyFloat_AsDouble(object_)); }
  double number(const char* name) const { return (*this)[name].number(); }
  // It lasts as long as this object.
  std::string_view text() const {
    Py_ssize_t size;
    const char* characters = PyUnicode_AsUTF8AndSize(object_, &size);
    if (!characters) throw Raised{};
    return {characters, std::size_t(size)};
  }
  int count(const char* name) const { return int(number(name)); }
  int length(const char* window) const { return (*this)[window].count("length"); }
  Cascade filter(const char* name) const { return Cascade(Array<double>((*this)[name]["sections"].get())); }
  // Of a sequence, or of a sequence of them, row after row.
  std::vector<double> numbers() const {
    std::vector<double> found;
    add_numbers(found);
    return found;
  }
  std::vector<double> numbers(const char* name, std::size_t count) const {
    std::vector<double> found = (*this)[name].numbers();
    require(found.size() == count, "an array has the wrong shape");
    return found;
  }
  PyObject* get() const { return object_; }
  // A new reference, for Python to keep.
  PyObject* given() const { return Py_INCREF(object_), object_; }

  template <class Value>
  static Value checked(Value value) {
    if (value == Value(-1) && PyErr_Occurred()) throw Raised{};
    return value;
  }

 private:
  explicit Plain(PyObject* owned) : object_(owned) {
    if (!owned) throw Raised{};
  }
  void add_numbers(std::vector<double>& found) const {
    for (int at = 0, count = size(); at < count; at++) {
      Plain one = item(at);
      if (PySequence_Check(one.get()))
        one.add_numbers(found);
      else
        found.push_back(one.number());
    }
  }
  PyObject* object_;
};

// A new NumPy array. It is made by a call, so that the kernel is bound to no version of NumPy.
template <class Value>
struct NewArray : Plain, Table<Value> {
  NewArray(int rows, int columns) : NewArray(tuple(rows, columns), rows, columns) {}
  explicit NewArray(int length) : NewArray(of(length), length, 1) {}
  using Table<Value>::operator();

 private:
  NewArray(const Plain& shape, int rows, int columns) : Plain(empty(shape)), Table<Value>{nullptr, rows, columns} {
    Py_buffer view;
    checked(PyObject_GetBuffer(get(), &view, PyBUF_WRITABLE));
    this->values = static_cast<Value*>(view.buf);
    PyBuffer_Release(&view);
  }
  static Plain empty(const Plain& shape) {
    const char* wide = std::is_same_v<Value, double> ? "float64" : "int64";
    const char* name = sizeof(Value) == 8 ? wide : std::is_same_v<Value, bool> ? "bool_" : "uint8";
    // Never freed, as they would outlive the interpreter.
    static const Plain &make = *new Plain(module("numpy")["empty"]),
                       &type = *new Plain(module("numpy")["dtype"](module("numpy")[name]));
    return make(shape, type);
  }
};
