#include "host/rig/rig_file.h"

#include "deploy/io/pose_file.h"

namespace lissom {

RigFile read_rig_file(const std::filesystem::path& path) {
  return is_gltf_file(path) ? read_gltf_rig(path) : read_fbx_rig(path);
}

}  // namespace lissom
