// Each folder holds the twins of the package of its name.
#pragma once

#include "assist_controller/functions.hpp"
#include "emg_driver/functions.hpp"
#include "emg_processing/functions.hpp"
#include "orthosis_common/functions.hpp"
#include "orthosis_session/replay_table.hpp"

inline Plain has_avx2(Arguments) {
#ifdef __x86_64__
  return Plain::of(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"));
#else
  return Plain::of(false);
#endif
}

inline PyObject* module_named(const char* name) {
  static Functions all = {offered<has_avx2, 0>("has_avx2")};
  for (const Functions& some : {assist_controller::functions, emg_driver::functions, emg_processing::functions,
                                orthosis_common::functions, orthosis_session::functions})
    all.insert(all.end(), some.begin(), some.end());
  all.push_back({});
  static PyModuleDef definition = {PyModuleDef_HEAD_INIT, name, nullptr, -1, all.data(), {}, {}, {}, {}};
  return PyModule_Create(&definition);
}
