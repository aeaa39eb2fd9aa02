// What orthosis_common calls.
#pragma once

#include "wire.hpp"

namespace orthosis_common {

inline Plain encode(Arguments given) { return part_in<Wire>(given[0]).encode(Plain::borrowed(given[1])); }
inline Plain decode(Arguments given) { return part_in<Wire>(given[0]).decode(given[1]); }

// (contiguous samples in double precision): their bytes in single
inline Plain narrowed(Arguments given) {
  Array<double> samples(given[0]);
  std::vector<float> singles(samples.values, samples.values + std::ptrdiff_t(samples.rows) * samples.columns);
  return Plain::owned(
      PyBytes_FromStringAndSize(reinterpret_cast<char*>(singles.data()), singles.size() * sizeof(float)));
}

inline const Functions functions = {
    offered<twin<Wire>, 2>("make_wire"),
    offered<encode, 2>("encode"),
    offered<decode, 2>("decode"),
    offered<narrowed, 1>("narrowed"),
};

}  // namespace orthosis_common
