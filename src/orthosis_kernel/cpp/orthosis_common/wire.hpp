// The twin of ros/wire.py: a named tuple to and from little-endian CDR.
#pragma once

#include <cstdint>
#include <string>

#include "offering.hpp"

namespace orthosis_common {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
constexpr char kEncoding[] = {0, 1, 0, 0};
constexpr long long kSecond = 1000000000;

// Calls the function with a value of the type that `struct` names by this code.
template <class Function>
auto with_type(char code, Function function) {
  switch (code) {
    case '?': return function(bool());
    case 'b': return function(std::int8_t());
    case 'B': return function(std::uint8_t());
    case 'i': return function(std::int32_t());
    case 'I': return function(std::uint32_t());
    case 'Q': return function(std::uint64_t());
    case 'f': return function(float());
    default: return function(double());
  }
}

// Alignment counts from the end of the bytes that name the encoding.
inline std::size_t padding(std::size_t at, std::size_t size) { return (sizeof kEncoding - at) & (size - 1); }

class Writer {
 public:
  Writer() { bytes.reserve(512), bytes.append(kEncoding, sizeof kEncoding); }

  template <class Value>
  void put(Value value) {
    bytes.append(padding(bytes.size(), sizeof value), 0).append(reinterpret_cast<char*>(&value), sizeof value);
  }

  template <class Value>
  void put_number(const Plain& number) {
    if constexpr (std::is_same_v<Value, bool>) {
      put(number.is_true());
    } else if constexpr (std::is_floating_point_v<Value>) {
      put(Value(number.number()));
    } else if constexpr (sizeof(Value) == 8) {
      put(Plain::checked(PyLong_AsUnsignedLongLong(Plain::owned(PyNumber_Index(number.get())).get())));
    } else {
      put_fitting<Value>(Plain::checked(PyLong_AsLongLong(number.get())));
    }
  }

  template <class Value>
  void put_fitting(long long value) {
    require(Value(value) == value, "a number does not fit its field");
    put(Value(value));
  }

  void put_text(std::string_view text) {
    put(std::uint32_t(text.size() + 1));
    bytes.append(text).append(1, 0);
  }

  std::string bytes;
};

class Reader {
 public:
  Reader(const char* bytes, std::size_t size) : bytes_(bytes), size_(size) { take(sizeof kEncoding, 1); }

  const char* take(std::size_t size, std::size_t alignment) {
    at_ += (size ? padding(at_, alignment) : 0) + size;
    require(at_ <= size_, "the message is cut off");
    return bytes_ + at_ - size;
  }

  template <class Value>
  Value get() {
    std::conditional_t<std::is_same_v<Value, bool>, char, Value> value;
    std::memcpy(&value, take(sizeof value, sizeof value), sizeof value);
    return value;
  }

  template <class Value>
  Plain number() {
    Value value = get<Value>();
    if constexpr (std::is_same_v<Value, bool>) return Plain::of(value);
    if constexpr (std::is_floating_point_v<Value>) return Plain::of(double(value));
    return Plain::owned(std::is_signed_v<Value> ? PyLong_FromLongLong(value) : PyLong_FromUnsignedLongLong(value));
  }

  Plain text() {
    std::size_t size = get<std::uint32_t>();
    return Plain::owned(PyUnicode_DecodeUTF8(take(size, 1), size ? size - 1 : 0, "replace"));
  }

 private:
  const char* bytes_;
  std::size_t size_, at_ = 0;
};

class Wire {
 public:
  Wire(const Plain& plain, int count) : make_(plain["make"]) {
    require(PyType_Check(make_.get()) && PyType_IsSubtype(tuple_type(), &PyTuple_Type), "it makes no tuple");
    for (int at = 0; at < count; at++) {
      Plain number = plain["_fields"].item(at).item(0), code = number.is_none() ? number : number["format"].item(1);
      char letter = code.is_none() ? 0 : char(PyUnicode_ReadChar(code.get(), 0));
      fields_.push_back({code, letter, plain["_fields"].item(at).item(1).is_true()});
    }
  }

  Plain encode(const Plain& values) const {
    require(values.size() == int(fields_.size()) + 1, "the number of fields is wrong");
    Writer out;
    long long stamp = std::max(Plain::checked(PyLong_AsLongLong(values.item(0).get())), 0LL);
    out.put_fitting<std::int32_t>(stamp / kSecond);
    out.put(std::uint32_t(stamp % kSecond));
    // The header's frame is empty.
    out.put_text("");
    int place = 0;
    for (const Field& field : fields_) {
      Plain value = values.item(++place);
      int count = field.many ? value.size() : 1;
      if (field.many) out.put(std::uint32_t(count));
      for (int at = 0; at < count; at++) {
        Plain one = field.many ? value.item(at) : value;
        if (field.letter)
          with_type(field.letter, [&](auto type) { out.put_number<decltype(type)>(one); });
        else
          out.put_text(one.text());
      }
    }
    return Plain::owned(PyBytes_FromStringAndSize(out.bytes.data(), out.bytes.size()));
  }

  // None for another encoding.
  Plain decode(PyObject* data) const {
    char* bytes;
    Py_ssize_t size;
    Plain::checked(PyBytes_AsStringAndSize(data, &bytes, &size));
    Reader in(bytes, size);
    if (std::memcmp(bytes, kEncoding, 2)) return {};
    Plain values = Plain::owned(tuple_type()->tp_alloc(tuple_type(), fields_.size() + 1));
    long long seconds = in.get<std::int32_t>(), stamp = seconds * kSecond + in.get<std::uint32_t>();
    in.take(in.get<std::uint32_t>(), 1);
    int place = 0;
    PyTuple_SET_ITEM(values.get(), place++, Plain::owned(PyLong_FromLongLong(stamp)).given());
    for (const Field& field : fields_) PyTuple_SET_ITEM(values.get(), place++, read(field, in).given());
    return values;
  }

 private:
  // A text has no code.
  struct Field {
    Plain code;
    char letter;
    bool many;
  };

  Plain read(const Field& field, Reader& in) const {
    if (!field.many)
      return field.letter ? with_type(field.letter, [&](auto type) { return in.number<decltype(type)>(); }) : in.text();
    std::size_t count = in.get<std::uint32_t>();
    if (field.letter) {
      std::size_t size = with_type(field.letter, [](auto type) { return sizeof type; });
      return array_(field.code, Plain::owned(PyBytes_FromStringAndSize(in.take(count * size, size), count * size)));
    }
    Plain texts = Plain::owned(PyList_New(0));
    while (count--) Plain::checked(PyList_Append(texts.get(), in.text().get()));
    return texts;
  }

  PyTypeObject* tuple_type() const { return reinterpret_cast<PyTypeObject*>(make_.get()); }

  Plain make_, array_ = Plain::module("array")["array"];
  std::vector<Field> fields_;
};

}  // namespace orthosis_common
