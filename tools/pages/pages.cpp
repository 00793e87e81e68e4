#include "tools/pages/pages.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "deploy/tools/player.h"
#include "host/asset/embedding.h"
#include "host/body/obstacles.h"
#include "tools/export/flipbook.h"
#include "tools/export/mesh_normals.h"
#include "tools/pages/web_files.h"

namespace lissom {
namespace {

template <class Values>
std::string base64(const Values& values) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  unsigned bits = 0;
  int held = 0;
  for (const std::byte byte : std::as_bytes(std::span(values.data(), values.size()))) {
    bits = bits << 8 | static_cast<unsigned>(byte);
    for (held += 8; held >= 6; held -= 6) text += kDigits[bits >> (held - 6) & 63];
  }
  if (held > 0) text += kDigits[bits << (6 - held) & 63];
  return text;  // atob() needs no padding
}

/// A vertex that nothing free carries is attached.
std::vector<uint8_t> attached_marks(const Body& body) {
  Eigen::VectorXd freedom(body.vertex_count());
  for (int v = 0; v < body.vertex_count(); ++v) freedom[v] = body.attached[v] ? 0 : 1;
  if (body.embedding) freedom = body.embedding->weights.cwiseAbs() * freedom;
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

std::string assemble(const char* name, const PageSubject& subject, Json data) {
  data["title"] = subject.title;
  data["step"] = subject.step;
  data["mesh"] = mesh_data(subject.body.visible());
  data["mesh"]["attached"] = base64(attached_marks(subject.body));
  if (subject.body.obstacles) data["colliders"] = mesh_data(subject.body.obstacles->surface);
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
<script type="module">{}{}{}</script>
</html>
)",
                     web_file("page.css"), web_file(std::string(name) + ".html"), json, web_file("page.js"),
                     web_file("viewer.js"), web_file(std::string(name) + ".js"));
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
  const auto shown = static_cast<Eigen::Index>(
      std::min(frame_count(takes), std::clamp<size_t>(kMostFrameValues / rows, 10, 900)));
  Frames frames(rows, 2 * shown);  // the simulation's, then the model's
  Clip poses;
  for (const Take& take : takes) {
    const Clip clip(take.poses.begin(),
                    take.poses.begin() + std::min(std::ssize(take.poses), shown - std::ssize(poses)));
    play(model, clip, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t frame, std::span<const float> positions) {
           frames.col(std::ssize(poses)) =
               subject.body.show(frame_points(take, frame)).reshaped().cast<float>();
           std::ranges::copy(positions, frames.col(shown + std::ssize(poses)).data());
           poses.push_back(clip[frame]);
         });
  }
  const int vectors = static_cast<int>(std::clamp<size_t>(kMostBasisValues / rows, 4, 96));
  return assemble("report", subject,
                  {{"report", report},
                   {"poses", base64(frames_of(poses))},
                   {"book", flipbook_data(make_flipbook(std::move(frames), vectors))},
                   {"errors", base64(quality.errors)},
                   {"kinetic", base64(quality.kinetic)},
                   {"simulatedKinetic", base64(quality.simulated_kinetic)}});
}

std::string live_page(const PageSubject& subject, std::string_view model_file, std::string_view runtime) {
  return assemble("live", subject, {{"model", base64(model_file)}, {"runtime", base64(runtime)}});
}

}  // namespace lissom
