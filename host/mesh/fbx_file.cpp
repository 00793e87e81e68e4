#include "host/mesh/fbx_file.h"

#include <assimp/config.h>
#include <assimp/postprocess.h>

#include <algorithm>
#include <span>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

/// Assimp reads 1.#INF as 1.
void refuse_microsoft_infinity(const std::filesystem::path& path, std::string_view text) {
  for (size_t at = text.find("1.#"); at != std::string_view::npos; at = text.find("1.#", at + 1)) {
    if (at == 0 || std::string_view(",:- \t\n").find(text[at - 1]) == std::string_view::npos) continue;
    const std::string_view number = text.substr(at, text.find_first_of(", \r\n", at) - at);
    throw InputError(path, 1 + std::ranges::count(text.substr(0, at), '\n'),
                     excerpt(number) + " is not a finite number");
  }
}

}  // namespace

FbxFile::FbxFile(std::filesystem::path file) : path(std::move(file)) {
  const std::string bytes = read_file(path);
  if (bytes.substr(0, 1024).find("FBX") == std::string::npos) throw InputError(path, "is not an FBX file");
  if (!bytes.starts_with("Kaydara")) refuse_microsoft_infinity(path, bytes);
  importer_.SetPropertyBool(AI_CONFIG_IMPORT_REMOVE_EMPTY_BONES, false);
  if (importer_.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_ValidateDataStructure, "fbx") ==
      nullptr) {
    throw InputError(path, std::string("cannot be read as FBX: ") + importer_.GetErrorString());
  }
  add_node(*scene().mRootNode, -1);
}

void FbxFile::add_node(const aiNode& node, int parent) {
  const int index = static_cast<int>(nodes.size());
  // An FBX root has no transform. Later versions of Assimp put the unit and axes there.
  nodes.push_back({.source = &node,
                   .parent = parent,
                   .to_world = parent < 0 ? aiMatrix4x4() : nodes[parent].to_world * node.mTransformation});
  by_name_.try_emplace(node.mName.C_Str(), index);
  for (const aiNode* child : std::span(node.mChildren, node.mNumChildren)) add_node(*child, index);
}

int FbxFile::node_named(const aiString& name) const {
  const auto found = by_name_.find(name.C_Str());
  if (found == by_name_.end()) throw InputError(path, "refers to a missing node, " + excerpt(name.C_Str()));
  return found->second;
}

double FbxFile::setting(const char* name, double usual) const {
  const aiMetadata* settings = scene().mMetaData;
  if (settings == nullptr) return usual;
  if (int32_t whole = 0; settings->Get(name, whole)) return whole;
  if (float single = 0; settings->Get(name, single)) return single;
  settings->Get(name, usual);
  return usual;
}

double FbxFile::unit() const {
  const double centimetres = setting("UnitScaleFactor", 1);
  if (!(centimetres > 0 && std::isfinite(centimetres)))
    throw InputError(path, "its UnitScaleFactor is not a positive number");
  return centimetres / 100;
}

Eigen::Affine3d FbxFile::to_standard() const {
  Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    const double column = setting(name.c_str(), row);
    if (column >= 0 && column < 3)
      axes(row, static_cast<int>(column)) = setting((name + "Sign").c_str(), 1) < 0 ? -1 : 1;
    ++row;
  }
  if (axes.determinant() == 0)
    throw InputError(path, "its CoordAxis, UpAxis and FrontAxis are not three axes");
  return Eigen::Affine3d(unit() * axes);
}

}  // namespace lissom
