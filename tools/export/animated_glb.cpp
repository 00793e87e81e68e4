#include <map>
#include <numeric>

#include "host/mesh/glb_writer.h"
#include "tools/export/flipbook.h"
#include "tools/export/mesh_normals.h"
#include "tools/export/rollout_export.h"

namespace lissom {
namespace {

using Eigen::Matrix3Xf;
using Eigen::MatrixXf;

constexpr int kMostBlendShapes = 64;

/// glTF has one UV per vertex, so a vertex on a UV seam is repeated after the user's own.
struct SplitMesh {
  std::vector<int> sources;
  std::vector<Uv> uvs;
  std::map<int, std::vector<int>> indices;  // by material

  SplitMesh(const Mesh& mesh, const std::vector<Face>& faces) : sources(mesh.vertex_count()) {
    const Appearance& appearance = mesh.appearance;
    std::iota(sources.begin(), sources.end(), 0);
    if (!appearance.uvs.empty()) uvs.resize(sources.size());
    std::vector<bool> taken(sources.size());
    std::map<std::pair<int, Uv>, int> copies;
    for (size_t corner = 0; corner < 3 * faces.size(); ++corner) {
      int vertex = faces[corner / 3][corner % 3];
      if (!uvs.empty()) {
        const Uv uv{appearance.uvs[corner][0], 1 - appearance.uvs[corner][1]};
        const auto [copy, fresh] =
            copies.try_emplace({vertex, uv}, taken[vertex] ? static_cast<int>(sources.size()) : vertex);
        if (fresh && taken[vertex]) sources.push_back(vertex);
        taken[vertex] = true;
        uvs.resize(sources.size());
        uvs[vertex = copy->second] = uv;
      }
      indices[appearance.triangle_materials.empty() ? -1 : appearance.triangle_materials[corner / 3]]
          .push_back(vertex);
    }
    for (const std::vector<int>& strand : mesh.strands) {
      for (size_t i = 1; i < strand.size(); ++i)
        indices[-1].insert(indices[-1].end(), {strand[i - 1], strand[i]});
    }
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

/// Many importers hold weights to 0..1, so each vector becomes two shapes, one for each way from the mean.
struct BlendShapes {
  explicit BlendShapes(const Pca& book) : weights(2 * book.basis.cols(), book.coefficients.rows()) {
    for (int i = 0; i < weights.rows(); ++i) {
      const float sign = i % 2 == 0 ? 1 : -1;
      const Eigen::VectorXf amounts = (sign * book.coefficients.col(i / 2)).cwiseMax(0);
      const float reach = std::max(amounts.maxCoeff(), 1e-12F);
      offsets.emplace_back(sign * reach * book.basis.col(i / 2));
      weights.row(i) = amounts / reach;
    }
  }

  std::vector<Eigen::VectorXf> offsets;
  MatrixXf weights;  // a column per frame
};

void add_mesh(GlbWriter& glb, const Mesh& mesh, const Eigen::VectorXf& mean, const BlendShapes& shapes) {
  const std::vector<Face> faces = surface_triangles(mesh);
  const SplitMesh split(mesh, faces);
  const SurfaceNormals normals = normals_for(mesh);
  const auto attribute = [&](const MatrixXf& values) {
    return glb.add_floats(values, TINYGLTF_TARGET_ARRAY_BUFFER);
  };
  tinygltf::Primitive primitive;
  primitive.mode = faces.empty() ? TINYGLTF_MODE_LINE : TINYGLTF_MODE_TRIANGLES;
  primitive.attributes["POSITION"] = attribute(split.gather(mean));
  const Eigen::VectorXf mean_normals = unit_normals(normals, mean);
  if (!faces.empty()) primitive.attributes["NORMAL"] = attribute(split.gather(mean_normals));
  if (!split.uvs.empty())
    primitive.attributes["TEXCOORD_0"] =
        attribute(MatrixXf::Map(split.uvs[0].data(), 2, std::ssize(split.uvs)));
  if (const auto& colours = mesh.appearance.colours; !colours.empty())
    primitive.attributes["COLOR_0"] =
        attribute(MatrixXf::Map(colours[0].data(), 4, std::ssize(colours))(Eigen::all, split.sources));
  for (const Eigen::VectorXf& offset : shapes.offsets) {
    auto& target = primitive.targets.emplace_back();
    target["POSITION"] = attribute(split.gather(offset));
    if (!faces.empty())
      target["NORMAL"] = attribute(split.gather(unit_normals(normals, mean + offset) - mean_normals));
  }
  tinygltf::Mesh& written = glb.model.meshes.emplace_back();
  written.weights.assign(shapes.weights.col(0).begin(), shapes.weights.col(0).end());
  for (const auto& [material, indices] : split.indices) {
    primitive.material = material;
    primitive.indices = glb.add_indices(indices);
    written.primitives.push_back(primitive);
  }
}

void add_animation(GlbWriter& glb, const Clip& poses, double step, const MatrixXf& weights) {
  const Eigen::Index frames = std::ssize(poses);
  MatrixXf times(1, frames);
  MatrixXf tracks(7, frames);
  for (Eigen::Index i = 0; i < frames; ++i) {
    times(i) = static_cast<float>(step * static_cast<double>(i));
    tracks.col(i) = Eigen::Vector<double, 7>::Map(poses[i].frame().position.data()).cast<float>();
    if (i > 0 && tracks.col(i).tail<4>().dot(tracks.col(i - 1).tail<4>()) < 0) tracks.col(i).tail<4>() *= -1;
  }
  tinygltf::Animation& animation = glb.model.animations.emplace_back();
  animation.name = "lissom";
  const int input = glb.add_floats(times, 0);
  const auto animate = [&](const char* property, const MatrixXf& values) {
    tinygltf::AnimationChannel& channel = animation.channels.emplace_back();
    channel.sampler = static_cast<int>(animation.samplers.size());
    channel.target_node = 0;
    channel.target_path = property;
    tinygltf::AnimationSampler& sampler = animation.samplers.emplace_back();
    sampler.input = input;
    sampler.output = glb.add_floats(values, 0);
  };
  animate("translation", tracks.topRows<3>());
  animate("rotation", tracks.bottomRows<4>());
  animate("weights", weights.reshaped().transpose());
}

}  // namespace

double write_animated_glb(const std::filesystem::path& path, const Mesh& mesh, const Take& take,
                          double step) {
  const Pca book = make_flipbook(take.frames, kMostBlendShapes / 2);
  const BlendShapes shapes(book);
  GlbWriter glb;
  glb.add_materials(mesh.appearance);
  add_mesh(glb, mesh, book.mean, shapes);
  add_animation(glb, take.poses, step, shapes.weights);
  tinygltf::Node& node = glb.model.nodes.emplace_back();
  node.name = "driver";
  node.mesh = 0;
  glb.model.scenes.emplace_back().nodes = {0};
  glb.model.defaultScene = 0;
  glb.write(path);
  return book.truncation_error(static_cast<int>(book.basis.cols()));
}

}  // namespace lissom
