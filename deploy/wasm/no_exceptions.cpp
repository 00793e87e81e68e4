// WASI's C++ library cannot unwind. The runtime throws only on a damaged model or without memory, which traps
// instead, and leaves the cause for the caller.

#include <array>
#include <cstddef>
#include <exception>

namespace {

alignas(std::max_align_t) std::array<std::byte, 64> exception_room;
const char* failure = "";

}  // namespace

extern "C" void* __cxa_allocate_exception(size_t size) {
  if (size > exception_room.size()) __builtin_trap();
  return exception_room.data();
}

extern "C" void __cxa_throw(void* thrown, void*, void (*)(void*)) {
  failure = static_cast<const std::exception*>(thrown)->what();
  __builtin_trap();
}

extern "C" __attribute__((visibility("default"))) const char* lissom_failure() { return failure; }
