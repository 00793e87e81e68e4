// The default scene's meshes, in node order and placed by their nodes.

#include "host/mesh/gltf.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "host/mesh/gltf_extensions.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"

namespace lissom {
namespace {

/// KHR_texture_transform, for UVs that count from the bottom where glTF's count from the top.
void read_uv_transform(const tinygltf::Value& source, SurfaceMaterial& material) {
  const auto pair = [&](const char* name, double usual) -> Eigen::Vector2d {
    if (source.Get(name).ArrayLen() != 2) return {usual, usual};
    return {source.Get(name).Get(0).GetNumberAsDouble(), source.Get(name).Get(1).GetNumberAsDouble()};
  };
  const Eigen::Affine2d flip = Eigen::Translation2d(0, 1) * Eigen::Scaling(1.0, -1.0);
  const Eigen::Affine2d whole = flip * Eigen::Translation2d(pair("offset", 0)) *
                                Eigen::Rotation2Dd(-source.Get("rotation").GetNumberAsDouble()) *
                                pair("scale", 1).asDiagonal() * flip;
  Eigen::Matrix<float, 2, 3, Eigen::RowMajor>::Map(material.uv_transform.data()) =
      whole.affine().cast<float>();
  if (source.Has("texCoord")) material.uv_set = source.Get("texCoord").GetNumberAsInt();
}

SurfaceMaterial gltf_material(const GltfFile& file, const tinygltf::Material& source) {
  const tinygltf::PbrMetallicRoughness& pbr = source.pbrMetallicRoughness;
  SurfaceMaterial material{.name = source.name};
  if (pbr.baseColorFactor.size() == 4) std::ranges::copy(pbr.baseColorFactor, material.colour.begin());
  const tinygltf::TextureInfo& use = pbr.baseColorTexture;
  if (use.index < 0) return material;
  material.uv_set = use.texCoord;
  if (const auto moved = use.extensions.find("KHR_texture_transform");
      moved != use.extensions.end() && moved->second.IsObject())
    read_uv_transform(moved->second, material);
  const tinygltf::Texture& texture = file.at(file.model.textures, use.index, "texture");
  int image = texture.source;
  for (const auto& [name, other] : texture.extensions) {
    if (image < 0 && other.Has("source")) image = other.Get("source").GetNumberAsInt();
  }
  if (image < 0) return material;
  const std::vector<unsigned char>& bytes = file.at(file.model.images, image, "image").image;
  material.texture.assign(bytes.begin(), bytes.end());
  return material;
}

/// Where EXT_mesh_gpu_instancing puts the copies of a mesh in its node; without it, the one.
std::vector<Eigen::Affine3d> gltf_copies(const GltfFile& file, int node) {
  const tinygltf::ExtensionMap& extensions = file.model.nodes[node].extensions;
  const auto found = extensions.find(kInstancingExtension);
  std::vector<NodeTransform> places(1);
  if (found != extensions.end() && found->second.Has("attributes")) {
    const tinygltf::Value& attributes = found->second.Get("attributes");
    bool counted = false;
    for (const std::string name : {"TRANSLATION", "ROTATION", "SCALE"}) {
      if (!attributes.Has(name)) continue;
      const Eigen::MatrixXd values =
          file.values(attributes.Get(name).GetNumberAsInt(), name == "ROTATION" ? 4 : 3);
      if (std::exchange(counted, true) && values.cols() != std::ssize(places))
        file.fail(fmt::format("the {} attributes of node {} differ in count", kInstancingExtension, node));
      places.resize(values.cols());
      for (int i = 0; i < values.cols(); ++i) {
        if (name == "ROTATION") {
          places[i].rotation.coeffs() = values.col(i).head<4>();
        } else {
          (name == "SCALE" ? places[i].scale : places[i].translation) = values.col(i).head<3>();
        }
      }
    }
  }
  std::vector<Eigen::Affine3d> copies(places.size());
  std::ranges::transform(places, copies.begin(), &NodeTransform::affine);
  return copies;
}

std::vector<int> vertex_order(const GltfFile& file, const tinygltf::Primitive& primitive,
                              Eigen::Index count) {
  std::vector<int> order(primitive.indices < 0 ? count : 0);
  std::iota(order.begin(), order.end(), 0);
  if (primitive.indices < 0) return order;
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

std::vector<std::array<int, 2>> segments_in_order(int mode, std::vector<int> order) {
  if (mode == TINYGLTF_MODE_LINE_LOOP && !order.empty()) order.push_back(order.front());
  std::vector<std::array<int, 2>> segments;
  for (size_t i = 1; i < order.size(); i += mode == TINYGLTF_MODE_LINE ? 2 : 1)
    segments.push_back({order[i - 1], order[i]});
  return segments;
}

/// Its number of vertices; 0 if it is not read.
int drawn_vertices(const GltfFile& file, const tinygltf::Primitive& primitive) {
  const auto position = primitive.attributes.find("POSITION");
  if (position == primitive.attributes.end() || primitive.mode == TINYGLTF_MODE_POINTS) return 0;
  return static_cast<int>(file.at(file.model.accessors, position->second, "accessor").count);
}

class GltfNodeReader {
 public:
  GltfNodeReader(const GltfFile& file, int node, MeshBuilder& builder)
      : file_(file),
        builder_(builder),
        node_(node),
        mesh_(file.at(file.model.meshes, file.model.nodes[node].mesh, "mesh")) {}

  void add_primitives() {
    const std::vector<Eigen::Affine3d> copies = gltf_copies(file_, node_);
    const Eigen::Affine3d node_to_world = gltf_mesh_to_world(file_, node_);
    for (const Eigen::Affine3d& place : copies) {
      const int before = builder_.point_count();
      to_world_ = node_to_world * place;
      first_points_.clear();
      for (const auto& primitive : mesh_.primitives) add(primitive);
      if ((builder_.point_count() - before) * std::ssize(copies) > kMaxVertices)
        file_.fail("holds more than the limit of 5,000,000 vertices");
    }
  }

  void add_skin(MeshNode& mesh) const {
    for (const auto& [node, inverse] : gltf_inverse_binds(file_, node_))
      mesh.bind_poses[node] = to_world_ * inverse.inverse();
    for (const auto& [primitive, first, count] : sources_)
      std::ranges::copy(gltf_influences(file_, node_, *primitive, first, count),
                        std::back_inserter(mesh.influences));
  }

 private:
  using AttributeSets = std::vector<const Eigen::MatrixXd*>;

  /// A primitive that brought vertices of its own.
  struct Source {
    const tinygltf::Primitive* primitive;
    int first;
    Eigen::Index count;
  };

  void add(const tinygltf::Primitive& primitive) {
    const auto position = primitive.attributes.find("POSITION");
    if (position == primitive.attributes.end() || primitive.mode == TINYGLTF_MODE_POINTS) return;
    const tinygltf::Accessor& stored = file_.at(file_.model.accessors, position->second, "accessor");
    if (stored.bufferView < 0 && !stored.sparse.isSparse)
      file_.fail(fmt::format("accessor {} has no data", position->second));
    const Eigen::Index count = values(position->second, 3).cols();
    const auto [shared, fresh] = first_points_.try_emplace(position->second, builder_.point_count());
    const int first = shared->second;
    if (fresh) {
      add_points(morphed(primitive, values(position->second, 3)),
                 attribute_sets(primitive, "COLOR", 3, count));
      sources_.push_back({.primitive = &primitive, .first = first, .count = count});
    }
    std::vector<int> order = vertex_order(file_, primitive, count);
    for (int& index : order) index += first;
    if (primitive.mode < TINYGLTF_MODE_TRIANGLES) {
      for (const auto& [a, b] : segments_in_order(primitive.mode, std::move(order)))
        builder_.add_line({a, b});
      return;
    }
    if (primitive.material >= 0) file_.at(file_.model.materials, primitive.material, "material");
    const AttributeSets sets = attribute_sets(primitive, "TEXCOORD", 2, count);
    std::vector<Uv> uvs(3 * sets.size());
    for (Face face : faces_in_order(primitive.mode, order)) {
      if (to_world_.linear().determinant() < 0) std::swap(face[0], face[1]);
      for (size_t i = 0; i < uvs.size(); ++i) {
        const auto uv = sets[i / 3]->col(face[i % 3] - first);
        uvs[i] = {static_cast<float>(uv[0]), static_cast<float>(1 - uv[1])};
      }
      builder_.add_polygon(face, uvs, primitive.material);
    }
  }

  /// Kept, because many primitives may share one.
  const Eigen::MatrixXd& values(int accessor, int components) {
    const auto [entry, fresh] = accessors_.try_emplace({accessor, components});
    if (fresh) entry->second = file_.values(accessor, components);
    return entry->second;
  }

  AttributeSets attribute_sets(const tinygltf::Primitive& primitive, const char* kind, int rows,
                               Eigen::Index count) {
    AttributeSets sets;
    while (sets.size() < kMaxAttributeSets) {
      const auto found = primitive.attributes.find(fmt::format("{}_{}", kind, sets.size()));
      if (found == primitive.attributes.end()) break;
      sets.push_back(&values(found->second, 0));
      if (sets.back()->rows() < rows || sets.back()->cols() != count)
        file_.fail(found->first + " does not match POSITION");
    }
    return sets;
  }

  /// At the default weights.
  Eigen::MatrixXd morphed(const tinygltf::Primitive& primitive, Eigen::MatrixXd points) const {
    const std::vector<double>& weights = gltf_default_weights(file_, node_);
    for (size_t i = 0; i < std::min(weights.size(), primitive.targets.size()); ++i) {
      const auto target = primitive.targets[i].find("POSITION");
      if (weights[i] == 0 || target == primitive.targets[i].end()) continue;
      const Eigen::MatrixXd offsets = file_.values(target->second, 3);
      if (offsets.cols() != points.cols())
        file_.fail(fmt::format("morph target {} of node {} does not match POSITION", i, node_));
      points += weights[i] * offsets;
    }
    return points;
  }

  void add_points(const Eigen::MatrixXd& points, const AttributeSets& colours) {
    for (Eigen::Index i = 0; i < points.cols(); ++i) {
      builder_.add_point(to_world_ * Eigen::Vector3d(points.col(i)));
      for (size_t set = 0; set < colours.size(); ++set) {
        Colour colour = kWhite;
        std::copy_n(colours[set]->col(i).data(), std::min<Eigen::Index>(colours[set]->rows(), 4),
                    colour.begin());
        builder_.set_colour(colour, set);
      }
    }
  }

  const GltfFile& file_;
  MeshBuilder& builder_;
  int node_;
  const tinygltf::Mesh& mesh_;
  Eigen::Affine3d to_world_ = Eigen::Affine3d::Identity();  // of the copy being read
  std::map<std::pair<int, int>, Eigen::MatrixXd> accessors_;
  std::vector<Source> sources_;
  std::map<int, int> first_points_;  // by accessor, which primitives may share
};

std::vector<int> drawn_nodes(const GltfFile& file) {
  const tinygltf::Model& model = file.model;
  std::set<int> roots;
  if (!model.scenes.empty())
    std::ranges::copy(file.at(model.scenes, std::max(model.defaultScene, 0), "scene").nodes,
                      std::inserter(roots, roots.end()));
  // Some exporters list a node that is no root.
  const auto in_scene = [&](int node) {
    return model.scenes.empty() ||
           std::ranges::any_of(file.lineage(node), [&](int over) { return roots.contains(over); });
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
  builder.mesh.declared = DeclaredFrame();
  builder.mesh.notes = file.notes;
  for (const tinygltf::Material& material : file.model.materials)
    builder.mesh.appearance.materials.push_back(gltf_material(file, material));
  for (const int node : drawn_nodes(file)) GltfNodeReader(file, node, builder).add_primitives();
  return builder.finish();
}

std::vector<Face> gltf_triangles(const GltfFile& file, const tinygltf::Primitive& primitive) {
  const int count = drawn_vertices(file, primitive);
  if (count == 0 || primitive.mode < TINYGLTF_MODE_TRIANGLES) return {};
  return faces_in_order(primitive.mode, vertex_order(file, primitive, count));
}

std::vector<std::array<int, 2>> gltf_segments(const GltfFile& file, const tinygltf::Primitive& primitive) {
  const int count = drawn_vertices(file, primitive);
  if (count == 0 || primitive.mode >= TINYGLTF_MODE_TRIANGLES) return {};
  return segments_in_order(primitive.mode, vertex_order(file, primitive, count));
}

std::vector<PrimitiveUse> gltf_primitive_uses(const GltfFile& file, int node) {
  const std::vector<tinygltf::Primitive>& primitives =
      file.model.meshes[file.model.nodes[node].mesh].primitives;
  std::vector<PrimitiveUse> uses;
  int total = 0;
  for (const Eigen::Affine3d& place : gltf_copies(file, node)) {
    std::map<int, int> firsts;  // by accessor
    for (int number = 0; number < std::ssize(primitives); ++number) {
      const int count = drawn_vertices(file, primitives[number]);
      if (count == 0) continue;
      const auto [first, fresh] = firsts.try_emplace(primitives[number].attributes.at("POSITION"), total);
      total += fresh ? count : 0;
      uses.push_back({.primitive = number, .first = first->second, .count = count, .place = place});
    }
  }
  return uses;
}

const std::vector<double>& gltf_default_weights(const GltfFile& file, int node) {
  const tinygltf::Node& own = file.model.nodes[node];
  return own.weights.empty() ? file.model.meshes[own.mesh].weights : own.weights;
}

std::vector<MeshNode> gltf_mesh_nodes(const GltfFile& file) {
  std::vector<MeshNode> meshes;
  for (const int node : drawn_nodes(file)) {
    MeshBuilder builder(file.path());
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
