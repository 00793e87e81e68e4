#include "deploy/format/model_file.h"

#include <algorithm>

#include "deploy/format/feature_layout.h"
#include "deploy/format/model_sections.h"
#include "deploy/math/pose.h"

namespace lissom {
namespace {

constexpr uint32_t kSwishFlag = 1;
constexpr uint32_t kResidualFlag = 2;

/// Calls visit(name, array, is_weights) for each float array, so that reading and writing share one list.
template <class Model, class Visit>
void for_each_array(Model& model, const Visit& visit) {
  const auto network = [&](const String& name, auto& data) {
    visit(name + ".input_center", data.input_center, false);
    visit(name + ".input_gain", data.input_gain, false);
    visit(name + ".output_center", data.output_center, false);
    visit(name + ".output_scale", data.output_scale, false);
    visit(name + ".linear", data.linear, false);
    for (size_t i = 0; i < data.layers.size(); ++i) {
      const String layer = name + "." + String(std::to_string(i));
      visit(layer + ".weights", data.layers[i].weights, true);
      visit(layer + ".bias", data.layers[i].bias, false);
    }
  };
  const auto range = [&](const String& name, auto& data) {
    visit(name + ".low", data.low, false);
    visit(name + ".high", data.high, false);
  };
  network("integrator", model.integrator);
  network("decoder", model.decoder);
  range("driver", model.driver_range);
  range("latent", model.latent_range);
  range("coefficient", model.coefficient_range);
  visit("rest_latent", model.rest_latent, false);
  visit("moments", model.moments, false);
  visit("strands.inertia", model.strands.inertia, false);
  visit("strands.traits", model.strands.traits, false);
  visit("mean", model.mean, false);
  visit("basis", model.basis, true);
  visit("anchors", model.anchors, false);
  visit("link_lengths", model.link_lengths, false);
}

void check_network(const NetworkData& network, size_t inputs) {
  require(network.inputs() == inputs && network.input_gain.size() == inputs, "network inputs");
  require(network.output_scale.size() == network.outputs(), "network outputs");
  require(network.linear.empty() || network.linear.size() == inputs * network.outputs(), "linear term");
  size_t width = inputs;
  for (const LayerData& layer : network.layers) {
    const size_t outputs = layer.bias.size();
    require(outputs > 0 && outputs <= kMaxWidth && layer.weights.size() == outputs * width, "layer size");
    require(!layer.residual || outputs == width, "residual layer");
    width = outputs;
  }
  require(network.layers.empty() || width == network.outputs(), "last layer");
}

void check_range(const Range& range, size_t size) {
  require(range.low.size() == range.high.size() && (range.low.empty() || range.low.size() == size),
          "range size");
  require(std::ranges::equal(range.low, range.high, std::less_equal{}), "range order");
}

void check_controls(const ModelSettings& model) {
  const ControlRanges& ranges = model.controls;
  for (const Slider& slider : kSliders) {
    const auto [lowest, highest] = ranges.*slider.range;
    require(lowest >= 1e-3 * slider.allowed[0] && lowest <= highest, "controls");
  }
  require(ranges.wind >= 0 && ranges.wind <= 1e6 && ranges.drag >= 0, "controls");
  require(model.encoding == Encoding::kDriverFrame || !ranges.any(), "controls");
}

void check_whole_body(const ModelData& model) {
  const size_t latent = model.latent();
  if (model.coarse.empty()) {
    require(latent <= kMaxLatent && model.integrator.outputs() == latent, "latent size");
    require(model.moments.size() ==
                (model.encoding == Encoding::kDriverFrame ? latent * moment_count(latent) : 0),
            "moments");
  }
  require(model.coefficients() > 0 && model.coefficients() <= kMaxBasis, "basis size");
  check_network(model.decoder, model.coarse.empty() ? latent + model.pose_code : latent / 2);
  require(model.basis.size() == uint64_t{model.mean.size()} * model.coefficients(), "basis");
  require(model.guides.empty(), "guides");
}

void check_strands(const ModelData& model) {
  const StrandData& strands = model.strands;
  require(model.order == 2 && model.moments.empty() && model.triangles.empty(), "strands");
  require(strands.count <= kMaxStrands && strands.nodes <= kMaxNodes &&
              strands.inertia.size() == 4 * strands.count * strands.nodes,
          "strands");
  require(strands.trait_count() <= kMaxTraits && strands.traits.size() % strands.count == 0, "traits");
  require(
      model.integrator.outputs() == 3 * strands.nodes && model.latent() == 3 * strands.nodes * strands.count,
      "latent size");
  check_network(model.decoder, 0);
  require(model.decoder.outputs() == 0 && model.coefficient_range.low.empty(), "decoder");
  require(!model.guides.empty() && model.guides.size() % model.vertices() == 0 &&
              std::ranges::max(model.guides) < strands.count,
          "guides");
  require(model.basis.size() == uint64_t{model.guides.size()} * strands.nodes, "basis");
}

void check_latent_model(const ModelData& model) {
  const bool coarse = !model.coarse.empty();
  if (coarse) check_coarse_body(model);
  model.strands.count > 0 ? check_strands(model) : check_whole_body(model);
  const size_t stepped = coarse ? model.latent() : model.integrator.outputs();
  check_network(model.integrator, coarse ? 0
                                         : model.state_inputs() * stepped + FeatureLayout(model).size() +
                                               model.strands.trait_count());
  check_range(model.driver_range, FeatureLayout(model).size());
  check_range(model.latent_range, stepped);
}

void check_model(const ModelData& model) {
  check_controls(model);
  const bool local = model.encoding == Encoding::kDriverFrame;
  require(model.step >= kShortestStep && model.step <= kLongestStep, "time step");
  require(model.order == 1 || (local && model.order == 2), "order");
  require(length(model.gravity) <= 1e4, "gravity");
  require(model.latent() > 0, "latent size");
  require(!model.mean.empty() && model.mean.size() % 3 == 0, "mean");
  if (model.nodes.empty()) {
    check_latent_model(model);
  } else {
    check_nodes(model);
    const size_t outputs = model.integrator.outputs();
    check_network(model.integrator, outputs == 0 ? 0 : 2 * (outputs + model.pose_code) + kNodeFeatures);
    check_network(model.decoder, 0);
    check_range(model.driver_range, 0);
    check_range(model.latent_range, 0);
  }
  check_range(model.coefficient_range, model.coefficients());
  require(model.anchors.size() == (local ? 0 : model.mean.size()), "anchors");
  const auto is_vertex = [&](uint32_t index) { return index < model.vertices(); };
  require(model.links.size() == 2 * model.link_lengths.size() && std::ranges::all_of(model.links, is_vertex),
          "links");
  require(std::ranges::all_of(model.link_lengths, [](float length) { return length > 0; }), "link lengths");
  require(model.triangles.size() % 3 == 0 && std::ranges::all_of(model.triangles, is_vertex), "triangles");
  if (!model.skeleton.empty()) check_skeleton(model);
}

List<uint32_t> layer_flags(const NetworkData& network) {
  List<uint32_t> flags;
  flags.reserve(network.layers.size());
  for (const LayerData& layer : network.layers) {
    flags.push_back((layer.swish ? kSwishFlag : 0) | (layer.residual ? kResidualFlag : 0));
  }
  return flags;
}

List<LayerData> empty_layers(const List<uint32_t>& flags) {
  require(flags.size() <= kMaxLayers, "layer count");
  List<LayerData> layers;
  for (const uint32_t flag : flags) {
    require(flag <= (kSwishFlag | kResidualFlag), "layer flags");
    layers.push_back({.swish = (flag & kSwishFlag) != 0, .residual = (flag & kResidualFlag) != 0});
  }
  return layers;
}

}  // namespace

String serialize_model(const ModelData& model, Precision precision) {
  ArchiveWriter writer;
  writer.add("step", std::array{model.step});
  writer.add("gravity", model.gravity);
  writer.add("encoding", std::array{static_cast<uint32_t>(model.encoding)});
  writer.add("integrator.layers", layer_flags(model.integrator));
  writer.add("decoder.layers", layer_flags(model.decoder));
  writer.add("links", model.links);
  writer.add("triangles", model.triangles);
  writer.add("scene", model.scene_stamp);
  writer.add("source", model.source);
  for_each_array(model, [&](const String& name, const List<float>& values, bool is_weights) {
    if (is_weights && precision == Precision::kHalf) {
      writer.add_half(name, values);
    } else {
      writer.add(name, values);
    }
  });
  const auto& [stiffness, damping, wind, drag] = model.controls;
  writer.add("controls", std::array{stiffness[0], stiffness[1], damping[0], damping[1], wind, drag});
  writer.add("order", std::array{static_cast<uint32_t>(model.order)});
  if (model.strands.count > 0) {
    writer.add("strands", std::array{static_cast<uint32_t>(model.strands.count),
                                     static_cast<uint32_t>(model.strands.nodes)});
    writer.add("guides", model.guides);
  }
  if (!model.skeleton.empty()) write_skeleton(model, precision == Precision::kHalf, writer);
  if (!model.coarse.empty()) write_coarse_body(model.coarse, writer);
  if (!model.nodes.empty()) write_nodes(model.nodes, precision == Precision::kHalf, writer);
  return writer.finish(kModelFile);
}

ModelData parse_model(std::string_view bytes) {
  // Each version only added arrays, and the checksum leaves the version out, so the arrays alone decide.
  const ArchiveReader reader(bytes, kModelFile);
  const List<double> step = reader.doubles("step");
  const List<double> gravity = reader.doubles("gravity");
  const List<uint32_t> encoding = reader.integers("encoding");
  require(step.size() == 1 && gravity.size() == 3 && encoding.size() == 1 && encoding[0] <= 1, "settings");
  ModelData model;
  model.step = step[0];
  std::ranges::copy(gravity, model.gravity.begin());
  model.encoding = static_cast<Encoding>(encoding[0]);
  model.integrator.layers = empty_layers(reader.integers("integrator.layers"));
  model.decoder.layers = empty_layers(reader.integers("decoder.layers"));
  if (const List<double> c = reader.doubles("controls"); !c.empty()) {
    require(c.size() == 6, "controls");
    model.controls = {.stiffness = {c[0], c[1]}, .damping = {c[2], c[3]}, .wind = c[4], .drag = c[5]};
  }
  if (const List<uint32_t> order = reader.integers("order"); !order.empty()) {
    require(order.size() == 1 && order[0] <= 2, "order");
    model.order = static_cast<int>(order[0]);
  }
  if (const List<uint32_t> sizes = reader.integers("strands"); model.order == 2 && !sizes.empty()) {
    require(sizes.size() == 2, "strands");
    model.strands = {.count = sizes[0], .nodes = sizes[1]};
    model.guides = reader.integers("guides");
  }
  read_skeleton(reader, model);
  model.coarse = read_coarse_body(reader);
  model.nodes = read_nodes(reader);
  model.links = reader.integers("links");
  model.triangles = reader.integers("triangles");
  model.scene_stamp = reader.integers("scene");
  model.source = reader.integers("source");
  for_each_array(model, [&](const String& name, List<float>& values, bool) { values = reader.floats(name); });
  check_model(model);
  return model;
}

}  // namespace lissom
