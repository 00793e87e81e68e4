#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <algorithm>
#include <assimp/Importer.hpp>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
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
  if (source.GetTexture(aiTextureType_DIFFUSE, 0, &file) != aiReturn_SUCCESS) return material;
  if (const aiTexture* packed = scene.GetEmbeddedTexture(file.C_Str());
      packed != nullptr && packed->mHeight == 0) {
    const std::string_view bytes(reinterpret_cast<const char*>(packed->pcData), packed->mWidth);
    if (!image_format(bytes).empty()) material.texture = bytes;
  } else {
    std::string name = file.C_Str();
    std::ranges::replace(name, '\\', '/');
    material.texture = read_texture(path.parent_path() / name, notes);
  }
  if (!material.texture.empty()) material.colour = {1, 1, 1, 1};  // in FBX a texture replaces the colour
  return material;
}

void add_fbx_node(const aiScene& scene, const aiNode& node, const aiMatrix4x4& parent, MeshBuilder& builder) {
  const aiMatrix4x4 to_world = parent * node.mTransformation;
  SharedPoints points(builder);  // Assimp gives each face corner a vertex of its own
  for (const unsigned index : std::span(node.mMeshes, node.mNumMeshes)) {
    const aiMesh& mesh = *scene.mMeshes[index];
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
      std::vector<int> corners;
      std::vector<Uv> uvs;
      for (const unsigned corner : std::span(face.mIndices, face.mNumIndices)) {
        const aiVector3D p = to_world * mesh.mVertices[corner];
        corners.push_back(points.index_of({p.x, p.y, p.z}));
        if (mesh.HasTextureCoords(0))
          uvs.push_back({mesh.mTextureCoords[0][corner].x, mesh.mTextureCoords[0][corner].y});
      }
      if (to_world.Determinant() < 0) {
        std::ranges::reverse(corners);
        std::ranges::reverse(uvs);
      }
      if (corners.size() == 2) builder.add_line(corners);
      if (corners.size() > 2) builder.add_polygon(corners, uvs, static_cast<int>(mesh.mMaterialIndex));
    }
  }
  for (const aiNode* child : std::span(node.mChildren, node.mNumChildren))
    add_fbx_node(scene, *child, to_world, builder);
}

}  // namespace

Mesh read_fbx(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  if (bytes.substr(0, 1024).find("FBX") == std::string::npos) throw InputError(path, "is not an FBX file");
  Assimp::Importer importer;
  const aiScene* scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_ValidateDataStructure, "fbx");
  if (scene == nullptr)
    throw InputError(path, std::string("cannot be read as FBX: ") + importer.GetErrorString());
  MeshBuilder builder(path);
  for (const aiMaterial* material : std::span(scene->mMaterials, scene->mNumMaterials))
    builder.mesh.appearance.materials.push_back(fbx_material(path, *scene, *material, builder.mesh.notes));
  add_fbx_node(*scene, *scene->mRootNode, {}, builder);
  return builder.finish();
}

}  // namespace lissom
