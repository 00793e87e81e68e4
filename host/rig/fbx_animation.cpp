#include "host/rig/fbx_animation.h"

#include <optional>
#include <set>

#include "deploy/io/names.h"
#include "host/mesh/fbx_transform.h"
#include "host/rig/fbx_curve.h"

namespace lissom {
namespace {

/// A curve node: a property's value in one layer, with a curve for each component that changes.
struct FbxValue {
  FbxValue(const FbxFile& file, const FbxObject& source, const std::vector<std::string>& components,
           const Eigen::Vector3d& usual)
      : constant(usual) {
    for (int axis = 0; axis < std::ssize(components); ++axis) {
      constant[axis] = source.number(components[axis], usual[axis]);
      for (const auto& [curve, property] : source.sources) {
        if (property == components[axis] && curve->is("AnimationCurve") &&
            !(*curve->record)["KeyTime"].array.empty())
          curves.emplace_back(axis, FbxCurve(file, *curve->record));
      }
    }
  }

  Eigen::Vector3d at(double time) const {
    Eigen::Vector3d value = constant;
    for (const auto& [axis, curve] : curves) value[axis] = curve.at(time);
    return value;
  }

  Eigen::Vector3d constant;
  std::vector<std::pair<int, FbxCurve>> curves;
};

struct FbxLayer {
  enum Mode { kAdds, kReplaces, kBlends };

  FbxLayer(const FbxFile& file, const FbxObject& layer)
      : mode(layer.property("BlendMode").integer(4)),
        composes_rotations(layer.property("RotationAccumulationMode").integer(4) == 0),
        multiplies_scales(layer.property("ScaleAccumulationMode").integer(4) == 0),
        percent(layer.number("Weight", 100)) {
    for (const auto& [source, property] : layer.sources) {
      if (property == "Weight")
        keyed_percent.emplace(file, *source, std::vector<std::string>{"d|Weight"},
                              Eigen::Vector3d::Constant(percent));
    }
  }

  /// Lays `value` over what the layers below gave.
  void apply(double time, FbxTransform::Property property, const Eigen::Vector3d& value,
             FbxTransform& transform) const {
    Eigen::Vector3d& below = transform.values[property];
    const double weight = std::clamp((keyed_percent ? keyed_percent->at(time)[0] : percent) / 100, 0.0, 1.0);
    const auto power = [](const Eigen::Array3d& base, double exponent) -> Eigen::Array3d {
      return exponent == 0 ? Eigen::Array3d::Ones().eval() : base.sign() * base.abs().pow(exponent);
    };
    const double kept = mode == kAdds ? 1 : 1 - weight;
    if (mode != kAdds && mode != kBlends) {
      below = value;
    } else if (property == FbxTransform::kRotation && composes_rotations) {
      const Eigen::Quaterniond under = transform.turn(below), own = transform.turn(value);
      below = transform.angles(under.slerp(weight, mode == kAdds ? under * own : own));
    } else if (property == FbxTransform::kScaling && multiplies_scales) {
      below = power(below, kept) * power(value, weight);
    } else {
      below = kept * below + weight * value;
    }
  }

  int64_t mode;
  bool composes_rotations, multiplies_scales;
  double percent;
  std::optional<FbxValue> keyed_percent;
};

/// Calls visit(the layer's number, the node, its property, the curve node), lowest layer first.
template <class Visit>
void for_each_animated(const FbxFile& file, const FbxObject& stack, const Visit& visit) {
  const std::vector<const FbxObject*> layers = stack.sources_of("AnimationLayer");
  for (size_t layer = 0; layer < layers.size(); ++layer) {
    if (layers[layer]->number("Mute", 0) != 0) continue;
    for (const FbxObject* source : layers[layer]->sources_of("AnimationCurveNode")) {
      for (const auto& [model, name] : source->destinations) {
        const auto* property = std::ranges::find(FbxTransform::kNames, name);
        if (const int node = file.node_of(model); node >= 0 && property != FbxTransform::kNames.end())
          visit(layer, node, static_cast<FbxTransform::Property>(property - FbxTransform::kNames.begin()),
                *source);
      }
    }
  }
}

/// Evaluates a stack's nodes at any time.
class FbxStack {
 public:
  FbxStack(const FbxFile& file, const FbxObject& stack) : inheritance_(file), tracks_(file.nodes.size()) {
    for (const FbxFile::Node& node : file.nodes) saved_.emplace_back(*node.model);
    for (const FbxObject* layer : stack.sources_of("AnimationLayer")) layers_.emplace_back(file, *layer);
    for_each_animated(
        file, stack, [&](size_t layer, int node, FbxTransform::Property property, const FbxObject& source) {
          tracks_[node].push_back(
              {.layer = layer,
               .property = property,
               .value = FbxValue(file, source, {"d|X", "d|Y", "d|Z"}, saved_[node].values[property])});
        });
    find_range(file, stack);
  }

  /// With those that only follow another's scale.
  bool moves(int node) const {
    return !tracks_[node].empty() || std::ranges::any_of(inheritance_.scalers(node), [&](int above) {
      return std::ranges::count(tracks_[above], FbxTransform::kScaling, &Track::property) > 0;
    });
  }

  Eigen::VectorXd key_times(int node) const {
    std::set<double> times{0, end_ - start_};
    for (const Track& track : tracks_[node]) {
      for (const auto& [axis, curve] : track.value.curves) {
        for (const double time : curve.times()) times.insert(std::clamp(time, start_, end_) - start_);
      }
    }
    Eigen::VectorXd sorted(times.size());
    std::ranges::copy(times, sorted.begin());
    return sorted;
  }

  NodeTransform local(int node, double time) const {
    NodeTransform transform = properties(node, start_ + time, false).local();
    inheritance_.apply(
        node,
        [&](int above) { return properties(above, start_ + time, true).values[FbxTransform::kScaling]; },
        transform);
    return transform;
  }

 private:
  struct Track {
    size_t layer;
    FbxTransform::Property property;
    FbxValue value;
  };

  /// The stack's own, unless it misses the keys. A timeline that runs on after the last key is cut there.
  void find_range(const FbxFile& file, const FbxObject& stack) {
    double first = INFINITY, last = -INFINITY;
    bool goes_on = false;
    for (const std::vector<Track>& tracks : tracks_) {
      for (const Track& track : tracks) {
        for (const auto& [axis, curve] : track.value.curves) {
          first = std::min(first, curve.times().front());
          last = std::max(last, curve.times().back());
          goes_on = goes_on || curve.goes_on();
        }
      }
    }
    if (first > last) return;
    const std::string span =
        stack.number("LocalStop", 0) > stack.number("LocalStart", 0) ? "Local" : "Reference";
    start_ = stack.number(span + "Start", 0) / file.ticks_per_second();
    end_ = std::min(stack.number(span + "Stop", 0) / file.ticks_per_second(), goes_on ? INFINITY : last);
    if (std::isfinite(end_ - start_) && end_ > start_ && end_ >= first) return;
    start_ = first;
    end_ = last;
  }

  FbxTransform properties(int node, double time, bool only_scaling) const {
    FbxTransform transform = saved_[node];
    for (const auto& [layer, property, value] : tracks_[node]) {
      if (only_scaling && property != FbxTransform::kScaling) continue;
      if (layer == 0) {
        transform.values[property] = value.at(time);
      } else {
        layers_[layer].apply(time, property, value.at(time), transform);
      }
    }
    return transform;
  }

  FbxInheritance inheritance_;
  std::vector<FbxTransform> saved_;
  std::vector<FbxLayer> layers_;
  std::vector<std::vector<Track>> tracks_;  // by node
  double start_ = 0, end_ = 0;              // s
};

std::vector<Channel> fbx_channels(const FbxFile& file, const FbxObject& source) {
  const auto stack = std::make_shared<const FbxStack>(file, source);
  std::vector<Channel> channels;
  for (int node = 0; node < std::ssize(file.nodes); ++node) {
    if (!stack->moves(node)) continue;
    channels.push_back(
        {.node = node,
         .times = stack->key_times(node),
         .apply = [stack, node](double time, NodeTransform& local) { local = stack->local(node, time); }});
  }
  return channels;
}

}  // namespace

std::vector<Animation> fbx_animations(const std::shared_ptr<const FbxFile>& file) {
  std::vector<Animation> animations;
  for (const FbxObject& stack : file->objects()) {
    if (!stack.is("AnimationStack")) continue;
    Animation animation{.name = name_or_number(stack.name, animations.size()),
                        .channels = [file, &stack] { return fbx_channels(*file, stack); }};
    for_each_animated(*file, stack, [&](size_t, int node, FbxTransform::Property, const FbxObject& source) {
      if (!source.sources.empty()) animation.nodes.push_back(node);
    });
    if (!animation.nodes.empty()) animations.push_back(std::move(animation));
  }
  return animations;
}

}  // namespace lissom
