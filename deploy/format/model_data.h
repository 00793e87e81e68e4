#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "deploy/format/coarse_data.h"
#include "deploy/format/controls.h"
#include "deploy/format/node_data.h"
#include "deploy/format/range.h"
#include "deploy/format/skeleton_data.h"
#include "deploy/system/allocator.h"

namespace lissom {

inline constexpr int kMaxLatent = 64;
inline constexpr int kMaxBasis = 256;
inline constexpr int kMaxStrands = 256;  // decoding holds their nodes on the stack
inline constexpr int kMaxNodes = 6;      // of a strand
inline constexpr int kMaxTraits = 64;
inline constexpr int kMaxWidth = 1024;
inline constexpr int kMaxLayers = 32;
inline constexpr double kShortestStep = 1e-3;  // s
inline constexpr double kLongestStep = 0.25;

/// y = W x + b, then optionally Swish, then optionally + x.
struct LayerData {
  List<float> weights;  // row-major, outputs x inputs
  List<float> bias;
  bool swish = false;
  bool residual = false;
};

/// With u = (input - input_center) * input_gain:
/// output = output_center + linear * u + output_scale * layers(u).
struct NetworkData {
  List<float> input_center;
  List<float> input_gain;
  List<float> output_center;
  List<float> output_scale;
  List<float> linear;  // row-major, outputs x inputs; may be empty
  List<LayerData> layers;

  size_t inputs() const { return input_center.size(); }
  size_t outputs() const { return output_center.size(); }
};

enum class Encoding : uint8_t {
  kDriverFrame = 0,  // shapes are in the driver's frame
  kWorldAxes = 1,    // shapes are offsets along world axes from anchors on the driver, as in the paper
};

/// The physics that a model steps under.
struct ModelSettings {
  double step = 1.0 / 30;                      // s
  std::array<double, 3> gravity{0, -9.81, 0};  // m/s^2
  Encoding encoding = Encoding::kDriverFrame;
  ControlRanges controls;  // kDriverFrame only
  /// Of the step's accuracy in time; kDriverFrame only. At 1 the integrator sees the inertial target alone.
  /// At 2 it sees the last latent, and the way from there to that target.
  int order = 1;
  /// How many values tell a skeleton's pose to the networks. The decoder takes them after the latent.
  size_t pose_code = 0;

  /// How many latents' worth of inputs come before the driver's.
  size_t state_inputs() const { return encoding == Encoding::kWorldAxes ? 2 : order; }
};

/// Strands that move independently. Each has its own part of the latent, a few nodes of x, y and z, and the
/// integrator steps one strand at a time.
struct StrandData {
  size_t count = 0;  // 0 in a model of a whole body
  size_t nodes = 0;  // of each
  /// For each node: the mean shape's x, y and z, and then a constant 1, projected onto it.
  List<float> inertia;
  List<float> traits;  // for each strand: the integrator's last inputs, which tell it from the others

  size_t trait_count() const { return count == 0 ? 0 : traits.size() / count; }
};

/// Everything in a model file. docs/model-format.md gives the equations.
struct ModelData : ModelSettings {
  NetworkData integrator;
  NetworkData decoder;
  List<float> rest_latent;
  List<float>
      moments;  // of a whole body's integrator in kDriverFrame: row-major, latent x moment_count(latent)
  StrandData strands;
  CoarseData coarse;
  NodeData nodes;
  SkeletonData skeleton;
  Range driver_range;
  Range latent_range;  // of the integrator's outputs
  Range coefficient_range;

  List<float> mean;   // x, y, z per vertex, m
  List<float> basis;  // row-major, (3 * vertices) x coefficients
  /// With strands there is no decoder. Every vertex follows as many of them, which `guides` names, and
  /// `basis` has its weight for each of their nodes.
  List<uint32_t> guides;
  List<float> anchors;       // kWorldAxes: x, y, z per vertex in the driver's frame
  List<uint32_t> links;      // vertex and parent, parents first; a linked vertex's shape is its edge
  List<float> link_lengths;  // m
  List<uint32_t> triangles;  // the visible surface

  // Where it came from, which playback ignores. Either may be empty.
  List<uint32_t> scene_stamp;  // a hash of each part of the scene
  List<uint32_t> source;       // the checksum of the trained model that it was exported from

  size_t vertices() const { return mean.size() / 3; }
  size_t latent() const { return nodes.empty() ? rest_latent.size() : 6 * nodes.free_count; }
  size_t coefficients() const {
    if (!nodes.empty()) return nodes.morph_count();
    return strands.count > 0 ? latent() : decoder.outputs();
  }
};

}  // namespace lissom
