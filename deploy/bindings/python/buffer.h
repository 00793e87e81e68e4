#pragma once

#include <nanobind/nanobind.h>

#include <type_traits>

namespace lissom {

/// The values of an array that holds `Value`s contiguously, and lets them be written unless they are const.
/// It is quicker than nanobind's own conversion, which counts in a frame of a few microseconds.
template <class Value>
class Buffer {
 public:
  explicit Buffer(nanobind::handle array) {
    constexpr int kFlags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (std::is_const_v<Value> ? 0 : PyBUF_WRITABLE);
    if (PyObject_GetBuffer(array.ptr(), &view_, kFlags) != 0) {
      PyErr_Clear();
      return;
    }
    constexpr char kFormat = sizeof(Value) == sizeof(float) ? 'f' : 'd';
    if (view_.format[0] == kFormat && view_.format[1] == 0) values_ = static_cast<Value*>(view_.buf);
  }
  Buffer(const Buffer&) = delete;
  ~Buffer() { PyBuffer_Release(&view_); }

  /// Null for anything else.
  Value* data() const { return values_; }
  size_t size() const { return values_ != nullptr ? view_.len / sizeof(Value) : 0; }
  size_t row_size() const { return values_ != nullptr && view_.ndim > 0 ? view_.shape[view_.ndim - 1] : 0; }

 private:
  Py_buffer view_{};
  Value* values_ = nullptr;
};

}  // namespace lissom
