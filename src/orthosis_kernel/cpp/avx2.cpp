// The build for processors with AVX2, which take twice the channels at a time.
#include "module.hpp"

PyMODINIT_FUNC PyInit__orthosis_kernel_avx2() { return module_named("_orthosis_kernel_avx2"); }
