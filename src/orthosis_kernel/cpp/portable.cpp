// The build for any 64-bit processor.
#include "module.hpp"

PyMODINIT_FUNC PyInit__orthosis_kernel_portable() { return module_named("_orthosis_kernel_portable"); }
