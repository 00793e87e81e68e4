#include "host/mesh/fbx_file.h"

#include <algorithm>

#include "deploy/io/text.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"

namespace lissom {
namespace {

SurfaceMaterial fbx_material(const std::filesystem::path& path, const aiScene& scene,
                             const aiMaterial& source, std::vector<std::string>& notes) {
  aiColor4D colour(1, 1, 1, 1);
  source.Get(AI_MATKEY_COLOR_DIFFUSE, colour);
  SurfaceMaterial material{.name = source.GetName().C_Str(),
                           .colour = {colour.r, colour.g, colour.b, colour.a}};
  aiString file;
  unsigned uv_set = 0;
  if (source.GetTexture(aiTextureType_DIFFUSE, 0, &file, nullptr, &uv_set) != aiReturn_SUCCESS)
    return material;
  material.uv_set = uv_set < kMaxAttributeSets ? uv_set : 0;
  if (const aiTexture* packed = scene.GetEmbeddedTexture(file.C_Str());
      packed != nullptr && packed->mHeight == 0) {
    const std::string_view bytes(reinterpret_cast<const char*>(packed->pcData), packed->mWidth);
    if (is_core_image(bytes)) {
      material.texture = bytes;
    } else {
      notes.push_back("exports will lack the texture of " + excerpt(material.name) +
                      ", which is not a PNG or JPEG image");
    }
  } else {
    std::string name = file.C_Str();
    std::ranges::replace(name, '\\', '/');
    material.texture = read_texture(path.parent_path() / name, notes);
  }
  if (!material.texture.empty()) material.colour = {1, 1, 1, 1};  // in FBX a texture replaces the colour
  return material;
}

/// For each of a node's meshes, the builder's number for each vertex, or -1 for one in no face.
using FbxNumbering = std::vector<std::vector<int>>;

FbxNumbering add_fbx_node(const aiScene& scene, const FbxFile::Node& node, MeshBuilder& builder) {
  SharedPoints points(builder);  // Assimp gives each face corner a vertex of its own
  FbxNumbering numbering;
  for (const unsigned index : std::span(node.source->mMeshes, node.source->mNumMeshes)) {
    const aiMesh& mesh = *scene.mMeshes[index];
    std::vector<int>& numbers = numbering.emplace_back(mesh.mNumVertices, -1);
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
      std::vector<int> corners;
      std::vector<Uv> uvs;
      for (const unsigned corner : std::span(face.mIndices, face.mNumIndices)) {
        const aiVector3D p = node.to_world * mesh.mVertices[corner];
        const int fresh = builder.point_count();
        numbers[corner] = points.index_of({p.x, p.y, p.z});
        corners.push_back(numbers[corner]);
        for (unsigned set = 0; numbers[corner] == fresh && mesh.HasVertexColors(set); ++set) {
          const aiColor4D& colour = mesh.mColors[set][corner];
          builder.set_colour({colour.r, colour.g, colour.b, colour.a}, set);
        }
      }
      std::vector<unsigned> sources(face.mIndices, face.mIndices + face.mNumIndices);
      if (node.to_world.Determinant() < 0) {
        std::ranges::reverse(corners);
        std::ranges::reverse(sources);
      }
      for (unsigned set = 0; mesh.HasTextureCoords(set); ++set) {
        for (const unsigned corner : sources)
          uvs.push_back({mesh.mTextureCoords[set][corner].x, mesh.mTextureCoords[set][corner].y});
      }
      if (corners.size() == 2) builder.add_line(corners);
      if (corners.size() > 2) builder.add_polygon(corners, uvs, static_cast<int>(mesh.mMaterialIndex));
    }
  }
  return numbering;
}

/// A vertex takes the weights of the first corner that uses it.
void add_fbx_skin(const FbxFile& file, FbxNumbering numbering, MeshNode& target) {
  const FbxFile::Node& node = file.nodes[target.node];
  const Eigen::Affine3d to_world = file.to_standard() * affine_of(node.to_world);
  std::vector<bool> used(target.mesh.vertex_count());
  for (size_t index = 0; index < numbering.size(); ++index) {
    for (int& number : numbering[index]) {
      if (number >= 0 && used[number]) number = -1;
      if (number >= 0) used[number] = true;
    }
    const aiMesh& mesh = *file.scene().mMeshes[node.source->mMeshes[index]];
    for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
      const int joint = file.node_named(bone->mName);
      target.bind_poses[joint] = to_world * affine_of(bone->mOffsetMatrix).inverse();
      for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights)) {
        const int vertex = numbering[index][weight.mVertexId];
        if (vertex >= 0 && weight.mWeight > 0)
          target.influences.push_back({.vertex = vertex, .node = joint, .weight = weight.mWeight});
      }
    }
  }
}

}  // namespace

Mesh read_fbx(const std::filesystem::path& path) {
  const FbxFile file(path);
  const aiScene& scene = file.scene();
  MeshBuilder builder(path);
  for (const aiMaterial* material : std::span(scene.mMaterials, scene.mNumMaterials))
    builder.mesh.appearance.materials.push_back(fbx_material(path, scene, *material, builder.mesh.notes));
  for (const FbxFile::Node& node : file.nodes) add_fbx_node(scene, node, builder);
  builder.mesh.declared = {.unit = file.unit(), .up = file.to_standard().linear().row(1).normalized()};
  return builder.finish();
}

std::vector<MeshNode> fbx_mesh_nodes(const FbxFile& file) {
  const aiScene& scene = file.scene();
  std::vector<MeshNode> meshes;
  for (int index = 0; index < std::ssize(file.nodes); ++index) {
    const FbxFile::Node& node = file.nodes[index];
    MeshBuilder builder(file.path);
    FbxNumbering numbering = add_fbx_node(scene, node, builder);
    if (builder.point_count() == 0) continue;
    MeshNode mesh{.node = index,
                  .mesh_name = scene.mMeshes[node.source->mMeshes[0]]->mName.C_Str(),
                  .mesh = builder.finish()};
    mesh.mesh.positions = file.to_standard() * mesh.mesh.positions;
    add_fbx_skin(file, std::move(numbering), mesh);
    meshes.push_back(std::move(mesh));
  }
  return meshes;
}

}  // namespace lissom
