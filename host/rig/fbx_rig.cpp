#include "deploy/io/names.h"
#include "host/mesh/fbx.h"
#include "host/mesh/fbx_transform.h"
#include "host/rig/fbx_animation.h"
#include "host/rig/rig_file.h"

namespace lissom {

RigFile read_fbx_rig(const std::filesystem::path& path) {
  const auto file = std::make_shared<const FbxFile>(path);
  RigFile rig{.hierarchy = {.file = path, .unit = file->unit(), .animations = fbx_animations(file)},
              .notes = file->notes};
  std::vector<HierarchyNode>& nodes = rig.hierarchy.nodes;
  for (const NodeTransform& local : fbx_locals(*file)) {
    const auto& [model, parent] = file->nodes[nodes.size()];
    nodes.push_back({.name = name_or_number(model->name, nodes.size()),
                     .parent = parent,
                     .local = parent < 0 ? NodeTransform{.matrix = file->to_standard()} : local,
                     .helper = parent < 0});
    rig.has_meshes = rig.has_meshes || !model->sources_of("Geometry", "Mesh").empty() ||
                     !model->sources_of("Geometry", "Line").empty();
  }
  for (const FbxObject* material : fbx_materials(*file)) rig.material_names.push_back(material->name);
  rig.mesh_nodes = [file] {
    std::vector<MeshNode> meshes;
    for (const FbxMesh& mesh : fbx_meshes(*file)) meshes.push_back(fbx_mesh_node(*file, mesh));
    return meshes;
  };
  return rig;
}

}  // namespace lissom
