// The default scene's meshes, in node order and placed by their nodes.

#include "host/mesh/gltf.h"

#include <algorithm>
#include <numeric>

#include "host/mesh/gltf_skin.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"

namespace lissom {
namespace {

SurfaceMaterial gltf_material(const GltfFile& file, const tinygltf::Material& source) {
  const tinygltf::PbrMetallicRoughness& pbr = source.pbrMetallicRoughness;
  SurfaceMaterial material{.name = source.name};
  if (pbr.baseColorFactor.size() == 4) std::ranges::copy(pbr.baseColorFactor, material.colour.begin());
  if (pbr.baseColorTexture.index < 0) return material;
  if (const int image = file.at(file.model.textures, pbr.baseColorTexture.index, "texture").source;
      image >= 0) {
    const std::vector<unsigned char>& bytes = file.at(file.model.images, image, "image").image;
    material.texture.assign(bytes.begin(), bytes.end());
  }
  return material;
}

std::vector<int> vertex_order(const GltfFile& file, const tinygltf::Primitive& primitive,
                              Eigen::Index count) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (primitive.indices < 0) return order;
  order.clear();
  const Eigen::MatrixXd indices = file.values(primitive.indices, 1);
  for (const double index : indices.reshaped()) {
    if (index < 0 || index >= static_cast<double>(count))
      file.fail("a primitive uses a vertex that it does not have");
    order.push_back(static_cast<int>(index));
  }
  return order;
}

std::vector<Face> faces_in_order(int mode, const std::vector<int>& order) {
  std::vector<Face> faces;
  for (size_t i = 2; i < order.size(); i += mode == TINYGLTF_MODE_TRIANGLES ? 3 : 1) {
    Face face{order[mode == TINYGLTF_MODE_TRIANGLE_FAN ? 0 : i - 2], order[i - 1], order[i]};
    if (mode == TINYGLTF_MODE_TRIANGLE_STRIP && i % 2 == 1) std::swap(face[0], face[1]);
    faces.push_back(face);
  }
  return faces;
}

class GltfNodeReader {
 public:
  GltfNodeReader(const GltfFile& file, int node, MeshBuilder& builder)
      : file_(file), builder_(builder), node_(node), to_world_(gltf_mesh_to_world(file, node)) {}

  void add_primitives() {
    for (const auto& primitive :
         file_.at(file_.model.meshes, file_.model.nodes[node_].mesh, "mesh").primitives)
      add(primitive);
  }

  void add_skin(MeshNode& mesh) const {
    for (const auto& [node, inverse] : gltf_inverse_binds(file_, node_))
      mesh.bind_poses[node] = to_world_ * inverse.inverse();
    for (const auto& [primitive, first, count] : sources_)
      std::ranges::copy(gltf_influences(file_, node_, *primitive, first, count),
                        std::back_inserter(mesh.influences));
  }

 private:
  /// A primitive that brought vertices of its own.
  struct Source {
    const tinygltf::Primitive* primitive;
    int first;
    Eigen::Index count;
  };

  void add(const tinygltf::Primitive& primitive) {
    const auto position = primitive.attributes.find("POSITION");
    if (position == primitive.attributes.end() || primitive.mode == TINYGLTF_MODE_POINTS) return;
    const Eigen::MatrixXd points = file_.values(position->second, 3);
    const auto [shared, fresh] = first_points_.try_emplace(position->second, builder_.point_count());
    const int first = shared->second;
    if (fresh) {
      add_points(points, attribute(primitive, "COLOR_0", 3, points.cols()));
      sources_.push_back({.primitive = &primitive, .first = first, .count = points.cols()});
    }
    std::vector<int> order = vertex_order(file_, primitive, points.cols());
    for (int& index : order) index += first;
    if (primitive.mode < TINYGLTF_MODE_TRIANGLES) return add_lines(primitive.mode, std::move(order));

    if (primitive.material >= 0) file_.at(file_.model.materials, primitive.material, "material");
    const Eigen::MatrixXd uvs = attribute(primitive, "TEXCOORD_0", 2, points.cols());
    for (Face face : faces_in_order(primitive.mode, order)) {
      if (to_world_.linear().determinant() < 0) std::swap(face[0], face[1]);
      std::array<Uv, 3> corners{};
      for (int k = 0; k < 3 && uvs.size() > 0; ++k)
        corners[k] = {static_cast<float>(uvs(0, face[k] - first)),
                      static_cast<float>(1 - uvs(1, face[k] - first))};
      builder_.add_polygon(face, std::span(corners).first(uvs.size() > 0 ? 3 : 0), primitive.material);
    }
  }

  /// Empty if the primitive has none.
  Eigen::MatrixXd attribute(const tinygltf::Primitive& primitive, const std::string& name, int rows,
                            Eigen::Index count) const {
    if (!primitive.attributes.contains(name)) return {};
    Eigen::MatrixXd values = file_.values(primitive.attributes.at(name), 0);
    if (values.rows() < rows || values.cols() != count) file_.fail(name + " does not match POSITION");
    return values;
  }

  void add_points(const Eigen::MatrixXd& points, const Eigen::MatrixXd& colours) {
    for (const auto& point : points.colwise()) builder_.add_point(to_world_ * Eigen::Vector3d(point));
    for (Eigen::Index i = 0; i < colours.cols(); ++i) {
      Colour& colour = builder_.mesh.appearance.colours.emplace_back(Colour{1, 1, 1, 1});
      std::copy_n(colours.col(i).data(), std::min<Eigen::Index>(colours.rows(), 4), colour.begin());
    }
  }

  void add_lines(int mode, std::vector<int> order) {
    if (mode == TINYGLTF_MODE_LINE_LOOP && !order.empty()) order.push_back(order.front());
    for (size_t i = 1; i < order.size(); i += mode == TINYGLTF_MODE_LINE ? 2 : 1)
      builder_.add_line({order[i - 1], order[i]});
  }

  const GltfFile& file_;
  MeshBuilder& builder_;
  int node_;
  Eigen::Affine3d to_world_;
  std::vector<Source> sources_;
  std::map<int, int> first_points_;  // by accessor, which primitives may share
};

std::vector<int> drawn_nodes(const GltfFile& file) {
  const tinygltf::Model& model = file.model;
  const auto in_scene = [&](int node) {
    if (model.scenes.empty()) return true;
    return std::ranges::count(file.at(model.scenes, std::max(model.defaultScene, 0), "scene").nodes,
                              file.lineage(node).front()) > 0;
  };
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(model.nodes); ++node) {
    if (model.nodes[node].mesh >= 0 && in_scene(node)) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace

Mesh read_gltf(const std::filesystem::path& path) {
  const GltfFile file(path);
  MeshBuilder builder(path);
  builder.mesh.appearance.gltf_file = path;
  for (const tinygltf::Material& material : file.model.materials)
    builder.mesh.appearance.materials.push_back(gltf_material(file, material));
  for (const int node : drawn_nodes(file)) GltfNodeReader(file, node, builder).add_primitives();
  return builder.finish();
}

std::vector<Face> gltf_triangles(const GltfFile& file, const tinygltf::Primitive& primitive) {
  const auto position = primitive.attributes.find("POSITION");
  if (position == primitive.attributes.end() || primitive.mode < TINYGLTF_MODE_TRIANGLES) return {};
  const size_t count = file.at(file.model.accessors, position->second, "accessor").count;
  return faces_in_order(primitive.mode, vertex_order(file, primitive, static_cast<Eigen::Index>(count)));
}

std::vector<MeshNode> gltf_mesh_nodes(const GltfFile& file) {
  std::vector<MeshNode> meshes;
  for (const int node : drawn_nodes(file)) {
    MeshBuilder builder(file.path());
    for (const tinygltf::Material& material : file.model.materials)
      builder.mesh.appearance.materials.push_back({.name = material.name});
    GltfNodeReader reader(file, node, builder);
    reader.add_primitives();
    if (builder.point_count() == 0) continue;
    const tinygltf::Node& source = file.model.nodes[node];
    meshes.push_back(
        {.node = node, .mesh_name = file.model.meshes[source.mesh].name, .mesh = builder.finish()});
    if (source.skin >= 0) reader.add_skin(meshes.back());
  }
  return meshes;
}

}  // namespace lissom
