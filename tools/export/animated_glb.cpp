#include "tools/export/flipbook.h"
#include "tools/export/glb_parts.h"
#include "tools/export/rollout_export.h"

namespace lissom {
namespace {

using Eigen::MatrixXf;

constexpr int kMostBlendShapes = 64;

void add_animation(GlbWriter& glb, const Clip& poses, double step, const MatrixXf& weights) {
  const Eigen::Index frames = std::ssize(poses);
  MatrixXf times(1, frames);
  MatrixXf tracks(7, frames);
  for (Eigen::Index i = 0; i < frames; ++i) {
    times(i) = static_cast<float>(step * static_cast<double>(i));
    tracks.col(i) = Eigen::Vector<double, 7>::Map(poses[i].frame().position.data()).cast<float>();
  }
  glb.append("animations", {{"name", "lissom"}});
  const int input = glb.add_floats(times, 0);
  add_channel(glb, input, 0, "translation", tracks.topRows<3>());
  add_channel(glb, input, 0, "rotation", tracks.bottomRows<4>());
  add_channel(glb, input, 0, "weights", weights);
}

}  // namespace

double write_animated_glb(const std::filesystem::path& path, const Mesh& mesh, const Take& take,
                          double step) {
  const Pca book = make_flipbook(take.frames, kMostBlendShapes / 2);
  const BlendShapes shapes(book);
  GlbWriter glb;
  glb.add_materials(mesh.appearance);
  add_mesh(glb, {.mesh = mesh, .base = book.mean, .targets = shapes.offsets});
  if (shapes.weights.size() > 0)
    glb.json["meshes"][0]["weights"] =
        std::vector(shapes.weights.col(0).begin(), shapes.weights.col(0).end());
  add_animation(glb, take.poses, step, shapes.weights);
  glb.add_node({{"name", "driver"}, {"mesh", 0}}, -1);
  glb.write(path);
  return book.truncation_error(static_cast<int>(book.basis.cols()));
}

}  // namespace lissom
