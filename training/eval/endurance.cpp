#include "training/eval/endurance.h"

#include "datasets/control_plan.h"
#include "deploy/tools/player.h"
#include "host/motion/generate.h"
#include "host/sim/simulator.h"

namespace lissom {
namespace {

double strand_length(const std::vector<int>& strand, const Points& points) {
  double length = 0;
  for (size_t i = 1; i < strand.size(); ++i)
    length += (points.col(strand[i]) - points.col(strand[i - 1])).norm();
  return length;
}

double farthest(const Points& a, const Points& b) {
  return std::sqrt((a - b).colwise().squaredNorm().maxCoeff());
}

}  // namespace

Endurance measure_endurance(const Model& model, const Body& body, const SimulationSettings& settings,
                            const Takes& takes, size_t frames, const Monitor& monitor) {
  constexpr double kRestSeconds = 20;
  Endurance result;
  Instance instance(model);
  Eigen::Matrix3Xf output(3, body.vertex_count());
  const auto decode = [&]() -> Points {
    decode_to(instance, LISSOM_SPACE_DRIVER, {output.data(), static_cast<size_t>(output.size())});
    result.finite = result.finite && output.allFinite();
    return output.cast<double>();
  };
  const double size = body.size();
  std::vector<double> lengths;
  lengths.reserve(body.rest.strands.size());
  for (const auto& strand : body.rest.strands) lengths.push_back(strand_length(strand, body.rest.positions));

  Random random(0, 0);
  DriverPose pose;
  while (result.frames < frames) {
    monitor.stop_if_cancelled();
    Clip clip = vary_motion(takes[random.below(takes.size())].poses, random);
    clip.resize(std::min(clip.size(), frames - result.frames));
    teleport_to(instance, clip.front());
    Takes sweep{{.poses = clip}};
    plan_controls(body.controls, Purpose::kPractice, {1, static_cast<uint32_t>(result.frames)}, sweep);
    size_t index = 0;
    for (const DriverPose& next : clip) {
      set_controls(instance, body.controls.at(sweep[0].controls, index++));
      step_to(instance, pose = next);
      const Points points = decode();
      result.largest_displacement =
          std::max(result.largest_displacement, farthest(points, body.rest.positions) / size);
      for (size_t i = 0; i < lengths.size(); ++i) {
        const double strain = std::abs(strand_length(body.rest.strands[i], points) / lengths[i] - 1);
        result.largest_strand_strain = std::max(result.largest_strand_strain, strain);
      }
    }
    result.frames += clip.size();
  }
  set_controls(instance, body.controls.usual());
  // Limbs may hold cloth in many ways, but a take begins with one of them.
  if (body.rigging) teleport_to(instance, pose = takes.front().poses.front());
  for (int frame = 0; frame * settings.step < kRestSeconds; ++frame)
    advance_to(instance, settings.step, pose);
  result.asleep = (instance.status() & LISSOM_STATUS_ASLEEP) != 0;
  const auto settled = [&] {
    Simulator simulator(body, settings, monitor);
    simulator.settle(pose);
    return simulator.positions();
  };
  result.rest_error = farthest(decode(), body.rigging ? frame_points(takes.front(), 0) : settled()) / size;
  return result;
}

}  // namespace lissom
