#include "tools/pages/pages.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "deploy/tools/player.h"
#include "host/body/obstacles.h"
#include "tools/export/flipbook.h"
#include "tools/export/mesh_normals.h"
#include "tools/pages/base64.h"
#include "tools/pages/character_data.h"
#include "tools/pages/html.h"

namespace lissom {
namespace {

/// A vertex that nothing free carries is attached.
std::vector<uint8_t> attached_marks(const Body& body) {
  const Eigen::VectorXd freedom = body.visible_freedom();
  std::vector<uint8_t> marks;
  for (const double amount : freedom) marks.push_back(amount == 0 ? 1 : 0);
  return marks;
}

Json mesh_data(const Mesh& mesh) {
  std::vector<int> lines;
  for (const std::vector<int>& strand : mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) lines.insert(lines.end(), {strand[i - 1], strand[i]});
  }
  return {{"rest", base64(Eigen::Matrix3Xf(mesh.positions.cast<float>()))},
          {"triangles", base64(surface_triangles(mesh))},
          {"seams", base64(normals_for(mesh).seams())},
          {"lines", base64(lines)}};
}

Json flipbook_data(const Pca& book) {
  const Eigen::RowVectorXf scales = book.basis.cwiseAbs().colwise().maxCoeff().cwiseMax(1e-20F) / 32767;
  const Eigen::Matrix<int16_t, Eigen::Dynamic, Eigen::Dynamic> basis =
      (book.basis.array().rowwise() / scales.array()).round().cast<int16_t>();
  return {{"mean", base64(book.mean)},
          {"basis", base64(basis)},
          {"coefficients", base64(RowMatrix(book.coefficients * scales.asDiagonal()))},
          {"leftOut", book.truncation_error(static_cast<int>(basis.cols()))}};
}

/// `helpers` are the scripts that come before its own.
std::string assemble(const char* name, const PageSubject& subject, Json data,
                     const std::vector<std::string>& helpers = {}) {
  std::string scripts = std::string(web_file("page.js")) + std::string(web_file("viewer.js"));
  for (const std::string& helper : helpers) scripts += web_file(helper + ".js");
  if (subject.cast != nullptr) data["skeleton"] = skeleton_data(subject.cast->outfit, subject.body);
  data["title"] = subject.title;
  data["step"] = subject.step;
  data["mesh"] = mesh_data(subject.body.visible());
  data["mesh"]["attached"] = base64(attached_marks(subject.body));
  if (subject.body.obstacles && !subject.body.obstacles->surface.triangles.empty())
    data["colliders"] = mesh_data(subject.body.obstacles->surface);
  if (subject.body.wearer) data["wearer"] = mesh_data(*subject.body.wearer);
  std::string json;
  for (const char c : data.dump(-1, ' ', false, Json::error_handler_t::replace)) {
    c == '<' ? json.append("\\u003c") : json.append(1, c);  // or a name could end the script element
  }
  return fmt::format(R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Lissom</title>
<style>{}</style>
{}
<script id="data" type="application/json">{}</script>
<script type="module">{}{}</script>
</html>
)",
                     web_file("page.css"), web_file(std::string(name) + ".html"), json, scripts,
                     web_file(std::string(name) + ".js"));
}

}  // namespace

std::string preview_page(const PageSubject& subject, const Points& settled, const Json& facts) {
  return assemble(
      "preview", subject,
      {{"facts", facts}, {"settled", base64(Eigen::Matrix3Xf(subject.body.show(settled).cast<float>()))}});
}

std::string playback_report_page(const PageSubject& subject, const Model& model, const Takes& takes,
                                 const Quality& quality, const Json& report) {
  constexpr size_t kMostFrameValues = 30'000'000;
  constexpr size_t kMostBasisValues = 4'000'000;
  const size_t rows = 3 * model.vertex_count();
  // A character's page shows every clip, so it takes fewer frames of each.
  const size_t stride = subject.cast != nullptr ? std::max(1L, std::lround(1 / (30 * subject.step))) : 1;
  const size_t most = std::clamp<size_t>(kMostFrameValues / rows, 10, subject.cast != nullptr ? 3600 : 900);
  const auto shown = static_cast<Eigen::Index>(std::min((frame_count(takes) + stride - 1) / stride, most));
  Frames frames(rows, 2 * shown);  // the simulation's, then the model's
  Clip poses;
  std::vector<SkeletonPose> skeleton_poses;
  Json starts = Json::array();
  size_t first = 0;
  for (const Take& take : takes) {
    if (std::ssize(poses) == shown) break;
    starts.push_back(poses.size());
    const std::vector<SkeletonPose> own = subject.cast != nullptr
                                              ? test_skeleton_poses(*subject.scene, *subject.cast, take)
                                              : std::vector<SkeletonPose>();
    play(model, take.poses, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t frame, std::span<const float> positions) {
           if ((first + frame) % stride != 0 || std::ssize(poses) == shown) return;
           frames.col(std::ssize(poses)) =
               subject.body.show(frame_points(take, frame), take.poses[frame]).reshaped().cast<float>();
           std::ranges::copy(positions, frames.col(shown + std::ssize(poses)).data());
           poses.push_back(take.poses[frame]);
           if (!own.empty()) skeleton_poses.push_back(own[frame]);
         });
    first += take.poses.size();
  }
  const int vectors = static_cast<int>(std::clamp<size_t>(kMostBasisValues / rows, 4, 96));
  return assemble("report", subject,
                  {{"report", report},
                   {"poses", base64(frames_of(poses))},
                   {"stride", stride},
                   {"starts", starts},
                   {"joints", skeleton_pose_data(skeleton_poses)},
                   {"book", flipbook_data(make_flipbook(std::move(frames), vectors))},
                   {"errors", base64(quality.errors)},
                   {"kinetic", base64(quality.kinetic)},
                   {"simulatedKinetic", base64(quality.simulated_kinetic)}},
                  {"skeleton"});
}

std::string live_page(const PageSubject& subject, std::string_view model_file, std::string_view runtime) {
  Json data{{"model", base64(model_file)}, {"runtime", base64(runtime)}};
  if (subject.cast != nullptr) data["clips"] = clip_data(*subject.cast);
  return assemble(subject.cast != nullptr ? "live_character" : "live", subject, std::move(data),
                  {"skeleton", "lissom", "runtime"});
}

}  // namespace lissom
