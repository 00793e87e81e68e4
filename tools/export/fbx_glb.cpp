#include "tools/export/fbx_glb.h"

#include <fmt/format.h>

#include "host/mesh/fbx.h"
#include "host/mesh/fbx_transform.h"
#include "tools/export/glb_parts.h"

namespace lissom {
namespace {

/// glTF has one value of each attribute for a vertex, where FBX has one for each corner.
class FbxMeshWriter {
 public:
  FbxMeshWriter(const FbxFile& file, const FbxMesh& source, GlbWriter& glb)
      : source_(source),
        geometry_(source.geometry),
        read_(fbx_mesh_node(file, source)),
        glb_(glb),
        normal_change_(source.to_model.linear().inverse().transpose()),
        corners_(read_.mesh.vertex_count(), -1) {
    for (const int corner : read_.corners) indices_.push_back(vertex_at(corner));
    for (int corner = 0; corner < std::ssize(geometry_.corners); ++corner) {  // for those on lines alone
      if (const int vertex = read_.vertices[geometry_.corners[corner]]; vertex >= 0 && corners_[vertex] < 0)
        corners_[vertex] = corner;
    }
    for (const int corner : corners_) points_.push_back(geometry_.corners[corner]);
  }

  /// Returns the read vertex of each written one.
  std::vector<int> write() {
    nlohmann::json primitive{{"attributes", attributes()}}, mesh{{"name", geometry_.name}};
    for (const FbxGeometry::Shape& shape : geometry_.shapes) {
      primitive["targets"].push_back(target(shape, primitive["attributes"].contains("NORMAL")));
      mesh["weights"].push_back(shape.weight);
      mesh["extras"]["targetNames"].push_back(shape.name);
    }
    if (!read_.influences.empty()) add_skin(primitive["attributes"]);
    add_primitives(primitive, mesh["primitives"]);
    glb_.json["nodes"][source_.node]["mesh"] = glb_.append("meshes", std::move(mesh));
    std::vector<int> vertices;
    vertices.reserve(points_.size());
    for (const int point : points_) vertices.push_back(read_.vertices[point]);
    return vertices;
  }

 private:
  int vertex_at(int corner) {
    const int point = geometry_.corners[corner], first = read_.vertices[point];
    std::vector<double> key{static_cast<double>(point)};
    for (const auto* layers :
         {&geometry_.uv_sets, &geometry_.colour_sets, &geometry_.normals, &geometry_.tangents}) {
      for (const FbxGeometry::Layer& layer : *layers)
        key.insert(key.end(), layer.values.col(corner).begin(), layer.values.col(corner).end());
    }
    const int unused = corners_[first] < 0 ? first : static_cast<int>(corners_.size());
    const auto [entry, fresh] = vertices_.try_emplace(std::move(key), unused);
    if (fresh) (unused == first ? corners_[first] : corners_.emplace_back()) = corner;
    return entry->second;
  }

  int attribute(const Eigen::MatrixXd& values) {
    return glb_.add_floats(values.cast<float>(), TINYGLTF_TARGET_ARRAY_BUFFER);
  }

  /// Of unit length. Empty if the file has none, or only zeros.
  Points directions(const std::vector<FbxGeometry::Layer>& layers, const Eigen::Matrix3d& change) const {
    if (layers.empty() || layers[0].values.isZero(0)) return {};
    Points values = change * layers[0].values(Eigen::all, corners_);
    for (auto value : values.colwise())
      value = value.allFinite() && !value.isZero(0) ? value.stableNormalized() : Eigen::Vector3d::UnitY();
    return values;
  }

  nlohmann::json attributes() {
    nlohmann::json all{
        {"POSITION", attribute(source_.to_model * Points(geometry_.points(Eigen::all, points_)))}};
    const Points normals = directions(geometry_.normals, normal_change_),
                 tangents = directions(geometry_.tangents, source_.to_model.linear()),
                 binormals = directions(geometry_.binormals, source_.to_model.linear());
    if (normals.size() > 0) all["NORMAL"] = attribute(normals);
    if (normals.size() > 0 && tangents.size() > 0) {
      Eigen::Matrix4Xd signed_tangents = tangents.colwise().homogeneous();
      for (int i = 0; i < binormals.cols(); ++i)
        signed_tangents(3, i) = normals.col(i).cross(tangents.col(i)).dot(binormals.col(i)) < 0 ? -1 : 1;
      all["TANGENT"] = attribute(signed_tangents);
    }
    for (size_t set = 0; set < geometry_.uv_sets.size(); ++set) {
      Eigen::MatrixXd uvs = geometry_.uv_sets[set].values(Eigen::all, corners_);
      uvs.row(1) = 1 - uvs.row(1).array();
      all[fmt::format("TEXCOORD_{}", set)] = attribute(uvs);
    }
    for (size_t set = 0; set < geometry_.colour_sets.size(); ++set) {
      all[fmt::format("COLOR_{}", set)] =
          attribute(geometry_.colour_sets[set].values(Eigen::all, corners_).cwiseMax(0).cwiseMin(1));
    }
    return all;
  }

  nlohmann::json target(const FbxGeometry::Shape& shape, bool with_normals) {
    const auto spread = [&](const Points& values, const Eigen::Matrix3d& change) {
      Points all = Points::Zero(3, geometry_.points.cols());
      for (int i = 0; i < values.cols(); ++i) all.col(shape.points[i]) += change * values.col(i);
      return attribute(all(Eigen::all, points_));
    };
    nlohmann::json moved{{"POSITION", spread(shape.offsets, source_.to_model.linear())}};
    // Importers want the same attributes in every target.
    const auto turns_normals = [](const FbxGeometry::Shape& other) {
      return other.normal_offsets.size() > 0;
    };
    if (with_normals && std::ranges::any_of(geometry_.shapes, turns_normals))
      moved["NORMAL"] = spread(shape.normal_offsets, normal_change_ / normal_change_.col(0).norm());
    return moved;
  }

  /// A vertex with no weight stays where the model is, as it does in FBX.
  void add_skin(nlohmann::json& attributes) {
    std::map<int, Eigen::Affine3d> inverses = source_.model_to_joints;
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::VectorXd sums = Eigen::VectorXd::Zero(geometry_.points.cols());
    for (const FbxGeometry::Cluster& cluster : geometry_.clusters) {
      for (const auto& [point, weight] : cluster.weights) sums[point] += weight;
    }
    if ((sums(points_).array() == 0).any()) inverses.try_emplace(0, source_.model_to_world);
    for (const FbxGeometry::Cluster& cluster : geometry_.clusters) {
      const auto slot = std::distance(inverses.begin(), inverses.find(cluster.node));
      for (const auto& [point, weight] : cluster.weights)
        entries.emplace_back(slot, point, weight / sums[point]);
    }
    for (int point = 0; point < sums.size(); ++point) {
      if (sums[point] == 0) entries.emplace_back(0, point, 1);
    }
    SkinWeights weights(std::ssize(inverses), sums.size());
    weights.setFromTriplets(entries.begin(), entries.end());
    add_skin_attributes(glb_, weights, points_, attributes);
    glb_.json["nodes"][source_.node]["skin"] = lissom::add_skin(glb_, {inverses.begin(), inverses.end()});
  }

  void add_primitives(const nlohmann::json& shared, nlohmann::json& primitives) {
    // Lissom reads a mirrored model's faces outwards, but in glTF its node reverses them.
    for (size_t i = 0; source_.model_to_world.linear().determinant() < 0 && i < indices_.size(); i += 3)
      std::swap(indices_[i], indices_[i + 1]);
    std::vector<int> materials = read_.mesh.appearance.triangle_materials;
    materials.resize(read_.mesh.triangles.size(), -1);
    for (size_t first = 0, end = 0; first < materials.size(); first = end) {
      while (end < materials.size() && materials[end] == materials[first]) ++end;
      nlohmann::json& primitive = primitives.emplace_back(shared);
      primitive["indices"] = glb_.add_indices(std::span(indices_).subspan(3 * first, 3 * (end - first)));
      if (materials[first] >= 0) primitive["material"] = materials[first];
    }
    if (const std::vector<int> ends = segment_ends(read_.mesh); !ends.empty())
      primitives.emplace_back(shared).update(
          {{"indices", glb_.add_indices(ends)}, {"mode", TINYGLTF_MODE_LINE}});
  }

  const FbxMesh& source_;
  const FbxGeometry& geometry_;
  FbxMeshNode read_;
  GlbWriter& glb_;
  Eigen::Matrix3d normal_change_;
  std::vector<int> corners_, points_;  // the geometry's, for each written vertex
  std::vector<int> indices_;
  std::map<std::vector<double>, int> vertices_;  // by their point and attributes
};

}  // namespace

ConvertedFbx convert_fbx(const std::filesystem::path& path) {
  const FbxFile file(path);
  ConvertedFbx converted;
  GlbWriter& glb = converted.glb;
  for (size_t number = 0; const NodeTransform& local : fbx_locals(file)) {
    const auto& [model, parent] = file.nodes[number++];
    nlohmann::json node{{"name", model->name}};
    set_transform(node, parent < 0 ? file.to_standard() : local.affine());
    glb.add_node(std::move(node), parent);
  }
  const std::vector<FbxMesh> meshes = fbx_meshes(file);
  std::vector<std::string> notes;  // which reading the mesh has given
  for (int number = 0; const FbxObject* source : fbx_materials(file)) {
    const SurfaceMaterial material = fbx_surface_material(file, *source, meshes, notes);
    glb.add_material(material, std::ranges::none_of(meshes, [&](const FbxMesh& mesh) {
                       return std::ranges::count(mesh.materials, number) > 0 &&
                              mesh.geometry.uv_sets.size() <= material.uv_set;
                     }));
    ++number;
  }
  for (const FbxMesh& mesh : meshes) converted.vertices[mesh.node] = FbxMeshWriter(file, mesh, glb).write();
  return converted;
}

}  // namespace lissom
