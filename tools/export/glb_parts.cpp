#include "tools/export/glb_parts.h"

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "tools/export/mesh_normals.h"

namespace lissom {
namespace {

using Eigen::Matrix3Xf;
using Eigen::MatrixXf;

/// glTF has one UV of each set per vertex, so a vertex on a UV seam is repeated after the user's own.
struct SplitMesh {
  std::vector<int> sources;
  std::vector<int> corners;                 // for each of those, one that has its UVs, or -1
  std::map<int, std::vector<int>> indices;  // by material

  SplitMesh(const Mesh& mesh, const std::vector<Face>& faces)
      : sources(mesh.vertex_count()), corners(sources.size(), -1) {
    const Appearance& appearance = mesh.appearance;
    std::iota(sources.begin(), sources.end(), 0);
    std::map<std::pair<int, std::vector<Uv>>, int> copies;
    for (int corner = 0; corner < 3 * std::ssize(faces); ++corner) {
      int vertex = faces[corner / 3][corner % 3];
      if (!appearance.uv_sets.empty()) {
        std::vector<Uv> uvs;
        uvs.reserve(appearance.uv_sets.size());
        for (const std::vector<Uv>& set : appearance.uv_sets) uvs.push_back(set[corner]);
        const int unused = corners[vertex] < 0 ? vertex : static_cast<int>(sources.size());
        const int copy = copies.try_emplace({vertex, std::move(uvs)}, unused).first->second;
        if (copy == std::ssize(sources)) sources.push_back(vertex);
        corners.resize(sources.size());
        vertex = copy;
        corners[vertex] = corner;
      }
      indices[appearance.triangle_materials.empty() ? -1 : appearance.triangle_materials[corner / 3]]
          .push_back(vertex);
    }
    for (const int end : segment_ends(mesh)) indices[-1].push_back(end);
  }

  MatrixXf gather(const std::vector<Uv>& set) const {
    MatrixXf uvs = MatrixXf::Zero(2, std::ssize(corners));
    for (int i = 0; i < uvs.cols(); ++i) {
      if (corners[i] >= 0) uvs.col(i) = Eigen::Vector2f(set[corners[i]][0], 1 - set[corners[i]][1]);
    }
    return uvs;
  }
  MatrixXf gather(const std::vector<Colour>& set) const {
    return MatrixXf::Map(set[0].data(), 4, std::ssize(set))(Eigen::all, sources).cwiseMax(0).cwiseMin(1);
  }
  MatrixXf gather(const Eigen::VectorXf& xyz) const {
    return Matrix3Xf::Map(xyz.data(), 3, xyz.size() / 3)(Eigen::all, sources);
  }
};

/// glTF wants unit length even of a vertex on no triangle.
Eigen::VectorXf unit_normals(const SurfaceNormals& normals, const Eigen::VectorXf& xyz) {
  Matrix3Xf result(3, xyz.size() / 3);
  normals.write({.values = xyz.data()}, {.values = result.data()});
  for (auto normal : result.colwise()) normal.y() += normal.isZero(0) ? 1 : 0;
  return result.reshaped();
}

}  // namespace

NodeTransform decomposed(const Eigen::Affine3d& affine) {
  const Eigen::Matrix3d rotation = rotation_of(affine), scaling = rotation.transpose() * affine.linear();
  return {.translation = affine.translation(),
          .rotation = Eigen::Quaterniond(rotation).normalized(),
          .scale = scaling.diagonal()};
}

void set_transform(nlohmann::json& node, const Eigen::Affine3d& local) {
  node.erase("matrix");
  if (local.matrix().isIdentity(0)) return;
  const NodeTransform parts = decomposed(local);
  node["translation"] = std::vector(parts.translation.begin(), parts.translation.end());
  node["rotation"] = std::vector(parts.rotation.coeffs().begin(), parts.rotation.coeffs().end());
  node["scale"] = std::vector(parts.scale.begin(), parts.scale.end());
}

std::vector<int> segment_ends(const Mesh& mesh) {
  std::vector<int> ends;
  for (const std::vector<int>& strand : mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) ends.insert(ends.end(), {strand[i - 1], strand[i]});
  }
  return ends;
}

std::string target_name(size_t number) { return fmt::format("Lissom_{:03}", number); }

int add_skin(GlbWriter& glb, const std::vector<std::pair<int, Eigen::Affine3d>>& inverse_binds) {
  MatrixXf matrices(16, std::ssize(inverse_binds));
  std::vector<int> joints;
  for (const auto& [node, inverse] : inverse_binds) {
    // A joint that is hidden by a scale of 0 has no inverse, and no skin.
    const Eigen::Matrix4f matrix = inverse.matrix().cast<float>();
    matrices.col(std::ssize(joints)) = (matrix.allFinite() ? matrix : Eigen::Matrix4f::Identity()).reshaped();
    joints.push_back(node);
  }
  return glb.append("skins", {{"joints", joints}, {"inverseBindMatrices", glb.add_floats(matrices, 0)}});
}

void add_skin_attributes(GlbWriter& glb, const SkinWeights& skin, const std::vector<int>& sources,
                         nlohmann::json& attributes) {
  std::vector<std::vector<std::pair<double, uint16_t>>> sorted(sources.size());
  size_t most = 0;
  for (size_t v = 0; v < sources.size(); ++v) {
    for (SkinWeights::InnerIterator entry(skin, sources[v]); entry; ++entry) {
      if (entry.value() > 1e-6) sorted[v].emplace_back(entry.value(), entry.row());
    }
    std::ranges::sort(sorted[v], std::greater{});
    most = std::max(most, sorted[v].size());
  }
  for (size_t set = 0; 4 * set < most; ++set) {
    std::vector<uint16_t> joints(4 * sources.size());
    MatrixXf weights = MatrixXf::Zero(4, std::ssize(sources));
    for (size_t slot = 0; slot < joints.size(); ++slot) {
      if (const auto& own = sorted[slot / 4]; 4 * set + slot % 4 < own.size())
        std::tie(weights(static_cast<Eigen::Index>(slot)), joints[slot]) = own[4 * set + slot % 4];
    }
    attributes[fmt::format("JOINTS_{}", set)] = glb.add_joints(joints);
    attributes[fmt::format("WEIGHTS_{}", set)] = glb.add_floats(weights, TINYGLTF_TARGET_ARRAY_BUFFER);
  }
}

int add_mesh(GlbWriter& glb, const GlbMesh& source) {
  const Mesh& mesh = source.mesh;
  const std::vector<Face> faces = surface_triangles(mesh);
  const SplitMesh split(mesh, faces);
  const SurfaceNormals normals = normals_for(mesh);
  const auto attribute = [&](const MatrixXf& values) {
    return glb.add_floats(values, TINYGLTF_TARGET_ARRAY_BUFFER);
  };
  nlohmann::json primitive{{"mode", faces.empty() ? TINYGLTF_MODE_LINE : TINYGLTF_MODE_TRIANGLES}}, written;
  nlohmann::json& attributes = primitive["attributes"];
  attributes["POSITION"] = attribute(split.gather(source.base));
  const Eigen::VectorXf base_normals = unit_normals(normals, source.base);
  if (!faces.empty()) attributes["NORMAL"] = attribute(split.gather(base_normals));
  const Appearance& look = mesh.appearance;
  for (size_t i = 0; i < look.uv_sets.size(); ++i)
    attributes[fmt::format("TEXCOORD_{}", i)] = attribute(split.gather(look.uv_sets[i]));
  for (size_t i = 0; i < look.colour_sets.size(); ++i)
    attributes[fmt::format("COLOR_{}", i)] = attribute(split.gather(look.colour_sets[i]));
  if (source.skin.size() > 0) add_skin_attributes(glb, source.skin, split.sources, attributes);
  for (const Eigen::VectorXf& offset : source.targets) {
    written["extras"]["targetNames"].push_back(
        target_name(primitive["targets"].size()));  // where importers look
    written["weights"].push_back(0);
    nlohmann::json& target = primitive["targets"].emplace_back();
    target["POSITION"] = attribute(split.gather(offset));
    if (faces.empty()) continue;
    const Eigen::VectorXf change =
        unit_normals(normals, source.base + source.usual_weight * offset) - base_normals;
    target["NORMAL"] = attribute(split.gather(change / source.usual_weight));
  }
  for (const auto& [material, indices] : split.indices) {
    const std::vector<int>& materials = source.materials;
    const int number =
        materials.empty() ? material : materials[material < 0 ? materials.size() - 1 : material];
    nlohmann::json& own = written["primitives"].emplace_back(primitive);
    own["indices"] = glb.add_indices(indices);
    if (number >= 0) own["material"] = number;
  }
  return glb.append("meshes", std::move(written));
}

void add_channel(GlbWriter& glb, int times, int node, const std::string& property, MatrixXf values) {
  for (Eigen::Index i = 1; property == "rotation" && i < values.cols(); ++i) {
    if (values.col(i).dot(values.col(i - 1)) < 0) values.col(i) *= -1;
  }
  const int output =
      glb.add_floats(property == "weights" ? MatrixXf(values.reshaped().transpose()) : values, 0);
  nlohmann::json& animation = glb.json["animations"].back();
  animation["channels"].push_back(
      {{"sampler", animation["samplers"].size()}, {"target", {{"node", node}, {"path", property}}}});
  animation["samplers"].push_back({{"input", times}, {"output", output}, {"interpolation", "LINEAR"}});
}

}  // namespace lissom
