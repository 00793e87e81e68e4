// libFuzzer target: whatever loads must also play.

#include <cstring>
#include <lissom/lissom.hpp>

#include "deploy/format/archive.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using lissom::kArchiveHeaderBytes;
  lissom::Model model;
  model.load(data, size);
  if (size < kArchiveHeaderBytes) return 0;
  // With a matching length and checksum, mutations reach the parser behind them.
  std::vector<char> bytes(data, data + size);
  const uint64_t length = size - kArchiveHeaderBytes;
  const uint32_t checksum = lissom::crc32({bytes.data() + kArchiveHeaderBytes, length});
  std::memcpy(&bytes[8], &length, sizeof length);
  std::memcpy(&bytes[16], &checksum, sizeof checksum);
  if (model.load(bytes.data(), size) != LISSOM_OK) return 0;

  lissom::Instance instance(model);
  std::vector<float> vertices(6 * model.vertex_count());
  for (const double x : {0.0, 0.1}) instance.advance(0.1, {{x, 0, 0}, {0, x, 0, 1}});
  instance.decode({vertices.data(), &vertices[3], 24, 24, model.vertex_count(), LISSOM_SPACE_WORLD});
  return 0;
}
