#include "training/eval/export.h"

#include "deploy/tools/player.h"
#include "training/eval/quality.h"
#include "training/subspace/subspace.h"

namespace lissom {

ModelData truncate_basis(ModelData model, size_t size) {
  if (model.strands.count > 0 || !model.nodes.empty()) return model;
  const RowMatrix basis = RowMatrix::Map(model.basis.data(), std::ssize(model.mean),
                                         static_cast<Eigen::Index>(model.coefficients()))
                              .leftCols(size);
  model.basis.assign(basis.data(), basis.data() + basis.size());
  const auto keep_rows = [size, rows = model.coefficients()](std::vector<float>& values) {
    values.resize(values.size() / rows * size);
  };
  NetworkData& decoder = model.decoder;
  for (auto* values : {&decoder.output_center, &decoder.output_scale, &decoder.linear,
                       &model.coefficient_range.low, &model.coefficient_range.high}) {
    keep_rows(*values);
  }
  if (std::ranges::all_of(decoder.output_scale, [](float scale) { return scale == 0; }))
    decoder.layers.clear();
  if (!decoder.layers.empty()) {
    keep_rows(decoder.layers.back().weights);
    keep_rows(decoder.layers.back().bias);
  }
  return model;
}

ModelData compact_model(const ModelData& trained, const Body& body, const Takes& validation,
                        const Monitor& monitor) {
  // Neither a trained basis nor that of strands is in order of importance.
  if (trained.encoding != Encoding::kDriverFrame || trained.strands.count > 0 || !trained.nodes.empty())
    return trained;
  constexpr size_t kEnoughFrames = 900;
  Takes whole;
  for (const Take& take : validation) {
    if (frame_count(whole) < kEnoughFrames) whole.push_back(take);
  }
  const Model full = load_model(trained, Precision::kHalf);
  for (Take& take : whole) {
    play(full, take.poses, take.controls, LISSOM_SPACE_DRIVER,
         [&](size_t frame, std::span<const float> positions) {
           std::ranges::copy(positions, take.frames.col(static_cast<Eigen::Index>(frame)).data());
         });
  }
  constexpr double kLeftOut = 0.01;  // of the motion's size
  constexpr size_t kFewest = 8;
  for (size_t size = kFewest; size < trained.coefficients();
       size += 2) {  // the kernels take vectors in pairs
    monitor.stop_if_cancelled();
    ModelData candidate = truncate_basis(trained, size);
    if (measure_quality(load_model(candidate, Precision::kHalf), body, whole).relative_error <= kLeftOut)
      return candidate;
  }
  return trained;
}

}  // namespace lissom
