#include "deploy/system/allocator.h"

#include <lissom/lissom.h>

#include <atomic>
#include <new>

namespace lissom {
namespace {

constexpr lissom_allocator kUsualAllocator{
    .allocate = [](size_t size, size_t alignment,
                   void*) { return ::operator new(size, std::align_val_t{alignment}, std::nothrow); },
    .deallocate = [](void* block, size_t, size_t alignment,
                     void*) { ::operator delete(block, std::align_val_t{alignment}); },
    .user = nullptr};

constinit lissom_allocator chosen_allocator = kUsualAllocator;
std::atomic<size_t> live_blocks = 0;

}  // namespace

void* allocate_block(size_t size, size_t alignment) {
  void* block = chosen_allocator.allocate(size, alignment, chosen_allocator.user);
  if (block == nullptr) throw std::bad_alloc();
  ++live_blocks;
  return block;
}

void free_block(void* block, size_t size, size_t alignment) noexcept {
  chosen_allocator.deallocate(block, size, alignment, chosen_allocator.user);
  --live_blocks;
}

}  // namespace lissom

lissom_result lissom_set_allocator(const lissom_allocator* allocator) {
  if (allocator == nullptr) allocator = &lissom::kUsualAllocator;
  if (allocator->allocate == nullptr || allocator->deallocate == nullptr || lissom::live_blocks != 0)
    return LISSOM_ERROR_ARGUMENT;
  lissom::chosen_allocator = *allocator;
  return LISSOM_OK;
}
