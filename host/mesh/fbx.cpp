#include "host/mesh/fbx.h"

#include <algorithm>
#include <numeric>

#include "host/mesh/fbx_transform.h"
#include "host/mesh/mesh_builder.h"
#include "host/mesh/readers.h"
#include "host/mesh/topology.h"

namespace lissom {
namespace {

/// A model may have been moved since it was bound, which its skin ignores.
void bind_fbx_mesh(const std::vector<Eigen::Affine3d>& worlds, FbxMesh& mesh) {
  const std::vector<FbxGeometry::Cluster>& clusters = mesh.geometry.clusters;
  for (const auto& [node, joint_to_world, model_to_joint, weights] : clusters) {
    if (weights.empty() || !joint_to_world || !model_to_joint) continue;
    mesh.model_to_world = *joint_to_world * *model_to_joint;
    break;
  }
  for (const auto& [node, joint_to_world, model_to_joint, weights] : clusters) {
    mesh.model_to_joints.try_emplace(
        node, model_to_joint.value_or(joint_to_world.value_or(worlds[node]).inverse() * mesh.model_to_world));
  }
}

/// Those of each material together, in the order that the materials first appear.
std::vector<FbxGeometry::Polygon> polygons_by_material(const FbxGeometry& geometry) {
  std::map<int, size_t> ranks;
  for (const FbxGeometry::Polygon& polygon : geometry.polygons)
    ranks.try_emplace(polygon.material, ranks.size());
  std::vector<FbxGeometry::Polygon> polygons = geometry.polygons;
  std::ranges::stable_sort(polygons, {}, [&](const auto& polygon) { return ranks.at(polygon.material); });
  return polygons;
}

struct FbxNumbering {
  std::vector<int> vertices;               // the builder's, for each point; -1 for one in no polygon
  std::vector<int> first_points;           // for each vertex that the mesh brought
  std::vector<std::vector<int>> polygons;  // the geometry's corners, as the builder got them
};

FbxNumbering add_fbx_mesh(const FbxMesh& source, MeshBuilder& builder) {
  const FbxGeometry& geometry = source.geometry;
  const Eigen::Affine3d to_world = source.to_world();
  // Points count as equal in single precision, which is all that most exporters had.
  const Points places = to_world * Points(geometry.shaped_points().cast<float>().cast<double>());
  SharedPoints shared(builder);
  FbxNumbering numbering{.vertices = std::vector(places.cols(), -1)};
  const auto vertex_of = [&](int corner) {
    const int point = geometry.corners[corner], fresh = builder.point_count();
    int& vertex = numbering.vertices[point];
    if (vertex < 0) vertex = shared.index_of(places.col(point));
    if (vertex != fresh) return vertex;
    numbering.first_points.push_back(point);
    for (size_t set = 0; set < geometry.colour_sets.size(); ++set) {
      const Eigen::Vector4f colour = geometry.colour_sets[set].values.col(corner).head<4>().cast<float>();
      builder.set_colour({colour[0], colour[1], colour[2], colour[3]}, set);
    }
    return vertex;
  };
  for (const FbxGeometry::Polygon& polygon : polygons_by_material(geometry)) {
    std::vector<int> corners(polygon.size), vertices(polygon.size);
    std::iota(corners.begin(), corners.end(), polygon.first);
    for (int i = 0; i < polygon.size; ++i) vertices[i] = vertex_of(corners[i]);
    if (to_world.linear().determinant() < 0) {
      std::ranges::reverse(corners);
      std::ranges::reverse(vertices);
    }
    if (polygon.size == 2) {
      builder.add_line(vertices);
      continue;
    }
    std::vector<Uv> uvs;
    for (const FbxGeometry::Layer& set : geometry.uv_sets) {
      for (const int corner : corners)
        uvs.push_back({static_cast<float>(set.values(0, corner)), static_cast<float>(set.values(1, corner))});
    }
    builder.add_polygon(vertices, uvs, source.material_of(polygon));
    numbering.polygons.push_back(std::move(corners));
  }
  return numbering;
}

}  // namespace

std::vector<FbxMesh> fbx_meshes(const FbxFile& file) {
  std::vector<Eigen::Affine3d> worlds;
  for (const NodeTransform& local : fbx_locals(file)) {
    const int parent = file.nodes[worlds.size()].parent;
    worlds.push_back(parent < 0 ? local.affine() : worlds[parent] * local.affine());
  }
  const std::vector<const FbxObject*> materials = fbx_materials(file);
  std::vector<FbxMesh> meshes;
  for (int node = 1; node < std::ssize(file.nodes); ++node) {
    const FbxObject& model = *file.nodes[node].model;
    std::vector<const FbxObject*> geometries = model.sources_of("Geometry", "Mesh");
    if (geometries.empty()) geometries = model.sources_of("Geometry", "Line");
    if (geometries.empty()) continue;
    FbxMesh mesh{.node = node,
                 .geometry = FbxGeometry(file, *geometries.front()),
                 .to_model = fbx_geometric_transform(model),
                 .model_to_world = worlds[node]};
    if (mesh.geometry.polygons.empty()) continue;
    if (mesh.geometry.name.empty()) mesh.geometry.name = model.name;
    for (const FbxObject* material : model.sources_of("Material"))
      mesh.materials.push_back(static_cast<int>(std::ranges::find(materials, material) - materials.begin()));
    bind_fbx_mesh(worlds, mesh);
    meshes.push_back(std::move(mesh));
  }
  return meshes;
}

Mesh read_fbx(const std::filesystem::path& path) {
  const FbxFile file(path);
  const std::vector<FbxMesh> meshes = fbx_meshes(file);
  MeshBuilder builder(path);
  for (const FbxObject* material : fbx_materials(file))
    builder.mesh.appearance.materials.push_back(
        fbx_surface_material(file, *material, meshes, builder.mesh.notes));
  for (const FbxMesh& mesh : meshes) add_fbx_mesh(mesh, builder);
  builder.mesh.declared = {.unit = file.unit(), .up = file.to_standard().linear().row(1).normalized()};
  return builder.finish();
}

FbxMeshNode fbx_mesh_node(const FbxFile& file, const FbxMesh& source) {
  MeshBuilder builder(file.path);
  const FbxNumbering numbering = add_fbx_mesh(source, builder);
  FbxMeshNode result;
  result.node = source.node;
  result.mesh_name = source.geometry.name;
  result.mesh = builder.finish();
  result.vertices = numbering.vertices;
  for (const std::vector<int>& corners : numbering.polygons) {
    std::vector<int> vertices(corners.size());
    for (size_t i = 0; i < corners.size(); ++i)
      vertices[i] = result.vertices[source.geometry.corners[corners[i]]];
    for (const Face& face : triangulate_polygon(result.mesh.positions, vertices))
      result.corners.insert(result.corners.end(), {corners[face[0]], corners[face[1]], corners[face[2]]});
  }
  const Eigen::Affine3d to_standard = file.to_standard();
  result.mesh.positions = to_standard * result.mesh.positions;
  for (const auto& [node, model_to_joint] : source.model_to_joints)
    result.bind_poses[node] = to_standard * source.model_to_world * model_to_joint.inverse();
  // Of equal points, the first gives the vertex its weights.
  for (const FbxGeometry::Cluster& cluster : source.geometry.clusters) {
    for (const auto& [point, weight] : cluster.weights) {
      if (const int vertex = result.vertices[point]; vertex >= 0 && numbering.first_points[vertex] == point)
        result.influences.push_back({.vertex = vertex, .node = cluster.node, .weight = weight});
    }
  }
  return result;
}

}  // namespace lissom
