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
  std::vector<lissom_pose> poses(model.joint_count(), {{0, 1, 0}, {1, 0, 0, 1}});
  for (size_t i = 0; i < poses.size(); ++i) poses[i].position[0] = data[size - 1 - i % size];
  instance.advance_joints(0.01, poses.data(), poses.size());
  instance.set(LISSOM_SETTING_DETAIL, data[size / 2] / 255.0);
  instance.set(LISSOM_SETTING_UPDATE_RATE, data[size / 3]);
  instance.advance_joints(0.1, poses.data(), poses.size());
  instance.set(LISSOM_SETTING_PUSH_OUT, 1);
  poses.resize(model.bone_count());
  instance.decode_bones(poses.data(), poses.size());
  instance.decode_coefficients(vertices.data(), vertices.size());
  instance.decode({vertices.data(), &vertices[3], 24, 24, model.vertex_count(), LISSOM_SPACE_WORLD});
  return 0;
}
