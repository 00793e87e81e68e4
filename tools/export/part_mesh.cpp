#include "tools/export/part_mesh.h"

#include "tools/export/mesh_normals.h"

namespace lissom {
namespace {

const tinygltf::Primitive& primitive_of(const GltfFile& file, const MeshShare& share,
                                        const PrimitiveUse& use) {
  return file.model.meshes[file.model.nodes[share.node].mesh].primitives[use.primitive];
}

/// The part's share of some vertices that one or more primitives draw.
class VertexWriter {
 public:
  VertexWriter(const GltfFile& file, const MeshShare& share, const PrimitiveUse& use,
               const PartShapes& shapes, GlbWriter& glb)
      : file_(file),
        shapes_(shapes),
        glb_(glb),
        to_bind_(share.to_bind),
        from_bind_(share.to_bind.inverse()),
        copy_(use.place),
        renumbered_(use.count, -1) {
    for (int vertex = 0; vertex < use.count; ++vertex) {
      if (share.vertices[use.first + vertex] < 0) continue;
      renumbered_[vertex] = static_cast<int>(picks_.size());
      picks_.push_back(vertex);
      sources_.push_back(share.vertices[use.first + vertex]);
    }
  }

  bool takes_all() const { return picks_.size() == renumbered_.size() && copy_.matrix().isIdentity(); }

  int indices(std::vector<int> corners, int mode) const {
    for (int& corner : corners) corner = renumbered_[corner];
    const bool mirrored = mode == TINYGLTF_MODE_TRIANGLES && copy_.linear().determinant() < 0;
    for (size_t i = 0; mirrored && i < corners.size(); i += 3) std::swap(corners[i], corners[i + 1]);
    return glb_.add_indices(corners);
  }

  /// An attribute or a target that Lissom does not change.
  int carried(const std::string& name, int accessor) {
    if (takes_all()) return accessor;
    const auto [entry, fresh] = written_.try_emplace(accessor);
    if (fresh) entry->second = attribute(picked(name, accessor));
    return entry->second;
  }

  /// The attributes and targets that Lissom sets, which the primitives share. The part's shape has the mesh's
  /// own targets in it, at their `defaults`.
  const nlohmann::json& changed(const tinygltf::Primitive& primitive, const std::vector<double>& defaults,
                                const SkinWeights& skin) {
    if (!changed_.is_null()) return changed_;
    nlohmann::json& attributes = changed_["attributes"];
    Points positions =
        picked("POSITION", primitive.attributes.at("POSITION")).colwise() + copy_.translation();
    Points shaped = positions;
    for (size_t i = 0; i < std::min(defaults.size(), primitive.targets.size()); ++i) {
      if (const auto target = primitive.targets[i].find("POSITION");
          defaults[i] != 0 && target != primitive.targets[i].end())
        shaped += defaults[i] * picked("POSITION", target->second);
    }
    const Points moves = for_vertices(shapes_.source.base) - to_bind_ * shaped;
    for (int i = 0; i < moves.cols(); ++i) {
      constexpr double kRounding = 2e-6;  // m
      if (moves.col(i).norm() > kRounding) positions.col(i) += from_bind_.linear() * moves.col(i);
    }
    attributes["POSITION"] = attribute(positions);
    add_skin_attributes(glb_, skin, sources_, attributes);

    const auto normals = primitive.attributes.find("NORMAL"), tangents = primitive.attributes.find("TANGENT");
    Points modelled, base;
    if (normals != primitive.attributes.end()) {
      modelled = three_rows(picked("NORMAL", normals->second));
      base = turned(modelled, from_bind_.linear().transpose(), -1);
      attributes["NORMAL"] = attribute(base);
    }
    if (tangents != primitive.attributes.end()) {
      Eigen::MatrixXd values = picked("TANGENT", tangents->second);
      values.topRows<3>() = turned(three_rows(values), to_bind_.linear(), -1);
      attributes["TANGENT"] = attribute(values);
    }
    for (int target = 0; const Eigen::VectorXf& offsets : shapes_.source.targets) {
      nlohmann::json& written = changed_["targets"].emplace_back();
      written["POSITION"] = attribute(from_bind_.linear() * for_vertices(offsets));
      if (base.size() > 0) {
        written["NORMAL"] = attribute((turned(modelled, from_bind_.linear().transpose(), target) - base) /
                                      shapes_.source.usual_weight);
      }
      ++target;
    }
    return changed_;
  }

 private:
  int attribute(const Eigen::MatrixXd& values) const {
    return glb_.add_floats(values.cast<float>(), TINYGLTF_TARGET_ARRAY_BUFFER);
  }
  Points for_vertices(const Eigen::VectorXf& xyz) const {
    return xyz.reshaped(3, xyz.size() / 3)(Eigen::all, sources_).cast<double>();
  }
  Points three_rows(const Eigen::MatrixXd& values) const {
    if (values.rows() < 3)
      file_.fail("a position, normal or tangent of the part has fewer than three values");
    return values.topRows<3>();
  }

  Eigen::MatrixXd picked(const std::string& name, int accessor) const {
    Eigen::MatrixXd values = file_.values(accessor, name == "POSITION" ? 3 : 0);
    if (values.cols() != std::ssize(renumbered_))
      file_.fail(name + " of the part does not match its POSITION");
    if (name == "POSITION" || name == "NORMAL" || name == "TANGENT")
      values.topRows<3>() = copy_.linear() * three_rows(values);
    return values(Eigen::all, picks_);
  }

  /// The artist's own directions turn with the surface. `outwards` takes them to the bind pose's axes.
  Points turned(Points directions, const Eigen::Matrix3d& outwards, int target) const {
    const Eigen::Matrix3d back = outwards.inverse();
    for (int i = 0; i < directions.cols(); ++i)
      directions.col(i) =
          (back * shapes_.turned(outwards * directions.col(i), sources_[i], target)).normalized();
    return directions;
  }

  const GltfFile& file_;
  const PartShapes& shapes_;
  GlbWriter& glb_;
  Eigen::Affine3d to_bind_, from_bind_, copy_;
  std::vector<int> renumbered_;       // for each of the file's vertices; -1 if it is left
  std::vector<int> picks_, sources_;  // for each written one: the file's, and the part's
  std::map<int, int> written_;        // by accessor
  nlohmann::json changed_;
};

/// Importers look for the names of targets in the extras, of the mesh or of each primitive.
void name_targets(nlohmann::json& holder, size_t own, size_t added) {
  nlohmann::json& extras = holder["extras"];
  if (!extras.is_object()) extras = nlohmann::json::object();
  nlohmann::json names = nlohmann::json::array();
  const nlohmann::json given = extras.value("targetNames", names);
  for (size_t i = 0; i < own; ++i)
    names.push_back(given.is_array() && i < given.size() ? given[i] : nlohmann::json(std::to_string(i)));
  for (size_t i = 0; i < added; ++i) names.push_back(target_name(i));
  if (names.empty()) {
    extras.erase("targetNames");
  } else {
    extras["targetNames"] = names;
  }
}

}  // namespace

PartShapes::PartShapes(const GlbMesh& part) : source(part) {
  const SurfaceNormals smooth = normals_for(part.mesh);
  const auto add = [&](const Eigen::VectorXf& xyz) {
    smooth.write({.values = xyz.data()}, {.values = normals_.emplace_back(3, xyz.size() / 3).data()});
  };
  add(part.mesh.positions.reshaped().cast<float>());
  add(part.base);
  for (const Eigen::VectorXf& offsets : part.targets) add(part.base + part.usual_weight * offsets);
}

Eigen::Vector3d PartShapes::turned(const Eigen::Vector3d& direction, int vertex, int target) const {
  const Eigen::Vector3d from = normals_[0].col(vertex).cast<double>(),
                        to = normals_[target + 2].col(vertex).cast<double>();
  const Eigen::Vector3d axis = from.cross(to), across = axis.cross(direction);
  const double nearness = 1 + from.dot(to);
  return nearness < 1e-3 ? (-direction).eval() : direction + across + axis.cross(across) / nearness;
}

std::vector<SplitElements> split_elements(const GltfFile& file, const MeshShare& share,
                                          const std::vector<bool>& triangles) {
  std::vector<SplitElements> all;
  auto chosen = triangles.begin();
  for (const PrimitiveUse& use : share.uses) {
    const tinygltf::Primitive& primitive = primitive_of(file, share, use);
    SplitElements& elements = all.emplace_back();
    for (const Face& face : gltf_triangles(file, primitive)) {
      std::vector<int>& corners = *chosen++ ? elements.taken : elements.left;
      corners.insert(corners.end(), face.begin(), face.end());
    }
    for (const auto& [a, b] : gltf_segments(file, primitive)) {
      elements.mode = TINYGLTF_MODE_LINE;
      const bool taken = std::min(share.vertices[use.first + a], share.vertices[use.first + b]) >= 0;
      std::vector<int>& corners = taken ? elements.taken : elements.left;
      corners.insert(corners.end(), {a, b});
    }
  }
  return all;
}

nlohmann::json remaining_mesh(const GltfFile& file, const MeshShare& share, GlbWriter& glb) {
  nlohmann::json mesh = file.json["meshes"][file.model.nodes[share.node].mesh];
  nlohmann::json kept;
  for (int number = 0; number < std::ssize(mesh["primitives"]); ++number) {
    nlohmann::json primitive = mesh["primitives"][number];
    const auto use = std::ranges::find(share.uses, number, &PrimitiveUse::primitive);
    if (use != share.uses.end()) {
      const auto& [mode, taken, left] = share.elements[use - share.uses.begin()];
      if (left.empty()) continue;
      if (!taken.empty()) primitive.update({{"indices", glb.add_indices(left)}, {"mode", mode}});
    }
    kept.push_back(std::move(primitive));
  }
  if (kept.is_null()) return kept;
  mesh["primitives"] = std::move(kept);
  return mesh;
}

bool own_targets_move(const GltfFile& file, const MeshShare& share) {
  for (const PrimitiveUse& use : share.uses) {
    for (const auto& target : primitive_of(file, share, use).targets) {
      for (const auto& [name, accessor] : target) {
        const Eigen::MatrixXd offsets = file.values(accessor, 0);
        for (int vertex = 0; vertex < std::min<Eigen::Index>(use.count, offsets.cols()); ++vertex) {
          if (share.vertices[use.first + vertex] >= 0 && !offsets.col(vertex).isZero(0)) return true;
        }
      }
    }
  }
  return false;
}

nlohmann::json part_mesh(const GltfFile& file, const MeshShare& share, const PartShapes& shapes,
                         const SkinWeights& skin, bool keeps_targets, GlbWriter& glb) {
  const int number = file.model.nodes[share.node].mesh;
  const nlohmann::json& source = file.json["meshes"][number];
  const size_t own = keeps_targets ? primitive_of(file, share, share.uses.front()).targets.size() : 0,
               added = shapes.source.targets.size();
  std::map<int, VertexWriter> writers;  // by first vertex
  nlohmann::json mesh = source;
  mesh["primitives"].clear();
  for (size_t i = 0; i < share.uses.size(); ++i) {
    const PrimitiveUse& use = share.uses[i];
    const auto& [mode, taken, left] = share.elements[i];
    if (taken.empty()) continue;
    const tinygltf::Primitive& given = primitive_of(file, share, use);
    VertexWriter& writer = writers.try_emplace(use.first, file, share, use, shapes, glb).first->second;
    const nlohmann::json& changed = writer.changed(given, gltf_default_weights(file, share.node), skin);
    nlohmann::json primitive = source["primitives"][use.primitive], targets;
    primitive["attributes"] = changed["attributes"];
    for (const auto& [name, accessor] : given.attributes) {
      if (!changed["attributes"].contains(name) && !name.starts_with("JOINTS_") &&
          !name.starts_with("WEIGHTS_"))
        primitive["attributes"][name] = writer.carried(name, accessor);
    }
    for (size_t target = 0; target < own; ++target) {
      nlohmann::json& written = targets.emplace_back(nlohmann::json::object());
      for (const auto& [name, accessor] : file.at(given.targets, static_cast<int>(target), "morph target"))
        written[name] = writer.carried(name, accessor);
    }
    for (size_t target = 0; target < added; ++target) targets.push_back(changed["targets"][target]);
    primitive.erase("targets");
    if (!targets.is_null()) primitive["targets"] = std::move(targets);
    if (!writer.takes_all() || !left.empty())
      primitive.update({{"indices", writer.indices(taken, mode)}, {"mode", mode}});
    if (given.extras.Has("targetNames")) name_targets(primitive, own, added);
    mesh["primitives"].push_back(std::move(primitive));
  }
  const bool named = file.model.meshes[number].extras.Has("targetNames");
  if (added > 0 && !named && primitive_of(file, share, share.uses.front()).extras.Has("targetNames")) {
    if (!mesh["extras"].is_object()) mesh["extras"] = nlohmann::json::object();
    mesh["extras"]["targetNames"] =
        source["primitives"][share.uses.front().primitive]["extras"]["targetNames"];
  }
  if (added > 0 || (!keeps_targets && named)) name_targets(mesh, own, added);
  if (added > 0 || !keeps_targets) {
    std::vector<double> weights = file.model.meshes[number].weights;
    weights.resize(own);
    weights.resize(own + added);
    mesh["weights"] = weights;
    if (weights.empty()) mesh.erase("weights");
  }
  return mesh;
}

}  // namespace lissom
