#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace lissom {

/// From the allocator of lissom_set_allocator(). Throws std::bad_alloc.
void* allocate_block(size_t size, size_t alignment);
void free_block(void* block, size_t size, size_t alignment) noexcept;

template <class T, size_t Alignment = alignof(std::max_align_t)>
struct HookedAllocator {
  using value_type = T;
  template <class U>
  struct rebind {  // NOLINT(readability-identifier-naming): the standard's name
    using other = HookedAllocator<U, Alignment>;
  };

  HookedAllocator() = default;
  template <class U>
  HookedAllocator(const HookedAllocator<U, Alignment>&) {}
  T* allocate(size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T), Alignment)); }
  void deallocate(T* data, size_t count) { free_block(data, count * sizeof(T), Alignment); }
  bool operator==(const HookedAllocator&) const = default;
};

// In the library that games link, all memory comes from the hook. The baker compiles the same code with the
// standard containers, which it fills a model with.
#ifdef LISSOM_BUILDING_LIBRARY
template <class T>
using Allocator = HookedAllocator<T>;
#else
template <class T>
using Allocator = std::allocator<T>;
#endif

template <class T>
using List = std::vector<T, Allocator<T>>;
using String = std::basic_string<char, std::char_traits<char>, Allocator<char>>;

/// Begins on a cache line.
template <class T>
using Aligned = std::vector<T, HookedAllocator<T, 64>>;

template <class Object, class... Arguments>
Object* create_object(Arguments&&... arguments) {
  HookedAllocator<Object> allocator;
  const auto release = [&](Object* place) { allocator.deallocate(place, 1); };
  std::unique_ptr<Object, decltype(release)> place(allocator.allocate(1), release);
  std::construct_at(place.get(), std::forward<Arguments>(arguments)...);
  return place.release();
}

template <class Object>
void destroy_object(Object* object) {
  if (object == nullptr) return;
  std::destroy_at(object);
  HookedAllocator<Object>().deallocate(object, 1);
}

/// An object in the hook's memory, which may be of a type derived from Base.
template <class Base>
using Owned = std::unique_ptr<Base, void (*)(Base*)>;

template <class Base, class Object, class... Arguments>
Owned<Base> make_owned(Arguments&&... arguments) {
  return {create_object<Object>(std::forward<Arguments>(arguments)...),
          [](Base* object) { destroy_object(static_cast<Object*>(object)); }};
}

}  // namespace lissom
