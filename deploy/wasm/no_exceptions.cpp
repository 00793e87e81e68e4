// WASI's C++ library cannot unwind. The runtime throws only on a damaged model, which traps instead.

#include <cstddef>

extern "C" void* __cxa_allocate_exception(size_t) { __builtin_trap(); }
extern "C" void __cxa_throw(void*, void*, void (*)(void*)) { __builtin_trap(); }
