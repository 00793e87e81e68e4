// paper_layers SCENE FOLDER CACHE: in which layer a bake of the paper's recipe loses the test motion. It
// prints the relative error of the nearest decoded shapes, of steps that minimise the potential exactly over
// the outer layer's coefficients and over the latent, and of the learned steps. For rods it
// repeats the minimum over the latent with a hundredth of their stiffness against stretch.

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <nlohmann/json.hpp>

#include "host/base/parallel.h"
#include "training/bake/workspace.h"
#include "training/networks/latent_model.h"
#include "training/networks/threads.h"
#include "training/potential/potential.h"
#include "training/potential/potential_op.h"

namespace lissom {
namespace {

/// An energy for each row, which autograd can follow.
using Objective = std::function<Tensor(const Tensor& rows)>;
using Decoder = std::function<Tensor(const Tensor& rows)>;

/// The energy near a point, in units of each value's usual size.
struct Bowl {
  Eigen::VectorXd slope;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> hessian;
};

/// From central differences of the gradient.
Bowl bowl_at(const Objective& energy, const Tensor& point, const Tensor& scale) {
  constexpr double kProbe = 3e-3;
  const int64_t size = scale.numel();
  const Tensor offsets = kProbe * scale.diag();
  const Tensor probes = at::cat({point, point + offsets, point - offsets}).set_requires_grad(true);
  energy(probes).sum().backward();
  const Eigen::MatrixXd slopes =
      RowMatrix::Map(to_vector(probes.grad() * scale).data(), 1 + 2 * size, size).cast<double>();
  const Eigen::MatrixXd change = (slopes.middleRows(1, size) - slopes.bottomRows(size)) / (2 * kProbe);
  Bowl bowl{.slope = slopes.row(0), .hessian = {}};
  bowl.hessian.compute(0.5 * (change + change.transpose()));
  return bowl;
}

/// Newton's method from one row. `scale` is each value's usual size.
Tensor minimise(const Objective& energy, Tensor point, const Tensor& scale) {
  constexpr int kMostIterations = 25;
  const int64_t size = scale.numel();
  const Tensor lengths = to_tensor({0, 2, 1, 0.5F, 0.25F, 0.1F, 0.03F, 0.01F, 0.001F}).unsqueeze(1);
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const auto [slope, hessian] = bowl_at(energy, point, scale);
    const Eigen::VectorXd curvatures = hessian.eigenvalues().cwiseAbs();
    const Eigen::VectorXd along = hessian.eigenvectors().transpose() * slope;
    Eigen::VectorXf step =
        (hessian.eigenvectors() * along.cwiseQuotient(curvatures.cwiseMax(1e-9 * curvatures.maxCoeff())))
            .cast<float>();
    step /= std::max(1.0F, step.norm());
    const Tensor tries = point - lengths * to_tensor(step.data(), {1, size}) * scale;
    const auto best = energy(tries).nan_to_num(INFINITY).argmin().item<int64_t>();
    point = tries.narrow(0, best, 1);
    if (best == 0 || step.norm() < 1e-4F) break;
  }
  return point;
}

class Layers {
 public:
  explicit Layers(const Workspace& workspace)
      : data_(workspace.trained_model()),
        model_(data_),
        takes_(workspace.motion().test),
        shares_(mass_shares(workspace.body())) {
    if (data_.encoding != Encoding::kWorldAxes)
      throw std::runtime_error("the bake is not of the paper's recipe");
    const auto rows = std::ssize(data_.mean);
    subspace_ = {.encoding = data_.encoding,
                 .mean = Eigen::VectorXf::Map(data_.mean.data(), rows),
                 .basis = RowMatrix::Map(data_.basis.data(), rows, std::ssize(data_.basis) / rows),
                 .anchors = Eigen::VectorXf::Map(data_.anchors.data(), rows)};
    ReducedBody body = reduce_body(workspace.body(), subspace_, data_.step);
    potential_ = make_full_space_potential(body);
    auto& stretches = body.elements.of<RodStretch<float>>();
    for (auto& stretch : stretches) stretch.stiffen(0.01F);
    if (!stretches.empty()) stretchy_ = make_full_space_potential(std::move(body));
    const Frames shapes = shapes_along_world_axes(takes_, subspace_.anchors).colwise() - subspace_.mean;
    const Tensor roots = to_tensor(shares_.data(), {rows}).sqrt();
    shapes_ = to_tensor(shapes.data(), {shapes.cols(), rows}) * roots;
    basis_ = tensor_of(subspace_.basis).t() * roots;
  }

  void print() const {
    const Decoder decode = [&](const Tensor& latents) { return model_.decoder.forward(latents); };
    const Tensor rest = to_tensor(data_.rest_latent).unsqueeze(0);
    const Tensor scale = to_tensor(data_.integrator.output_scale);
    const Tensor learned = play(rest, [&](const auto&... state) { return model_.predict(state...); });
    const Tensor spread = to_tensor(data_.decoder.output_scale).clamp_min(1e-4);
    nlohmann::ordered_json result{
        {"reconstruction", error_of(nearest(decode, rest, scale))},
        {"minimum_over_coefficients",
         error_of(play_minima(*potential_, std::identity(), decode(rest), spread))},
        {"minimum_over_latents", error_of(play_minima(*potential_, decode, rest, scale))},
        {"learned_step", error_of(decode(learned))},
        {"condition_number", condition_number(decode, rest, scale)}};
    if (stretchy_)
      result["minimum_with_soft_stretch"] = error_of(play_minima(*stretchy_, decode, rest, scale));
    fmt::print("{}\n", result.dump());
  }

 private:
  /// As relative_error does.
  double error_of(const Tensor& coefficients) const {
    Eigen::VectorXd sum = Eigen::VectorXd::Zero(shares_.size()), squares = sum;
    for (const Take& take : takes_) {
      sum += take.frames.cast<double>().rowwise().sum();
      squares += take.frames.cast<double>().cwiseAbs2().rowwise().sum();
    }
    const auto frames = static_cast<double>(shapes_.size(0));
    const double variance = (squares / frames - (sum / frames).cwiseAbs2()).dot(shares_.cast<double>());
    return std::sqrt((coefficients.mm(basis_) - shapes_).square().sum().item<double>() / frames / variance);
  }

  /// Each search starts from the best of the last frame's answer and many random latents.
  Tensor nearest(const Decoder& decode, const Tensor& rest, const Tensor& scale) const {
    const Tensor pool =
        to_tensor(data_.integrator.output_center) + 2.5 * scale * uniform_noise({4096, scale.numel()}, scale);
    const Tensor gram = basis_.mm(basis_.t()), decoded_pool = decode(pool);
    std::vector<Tensor> found{rest};
    for (const Tensor& shape : shapes_.unbind()) {
      const Tensor base = decode(found.back()), pull = basis_.mv(base.mm(basis_)[0] - shape);
      const auto distance = [&](const Tensor& coefficients) {  // squared, less that of `base`
        const Tensor moved = coefficients - base;
        return (moved * (moved.mm(gram) + 2 * pull)).sum(1);
      };
      const auto [least, index] = distance(decoded_pool).min(0);
      found.push_back(
          minimise([&](const Tensor& latents) { return distance(decode(latents)); },
                   least.item<float>() < 0 ? pool.narrow(0, index.item<int64_t>(), 1) : found.back(), scale));
    }
    return decode(at::cat(found).slice(0, 1));
  }

  /// Every frame's state, each take from rest. `step` gets the last state, the one before, and the driver's
  /// row.
  Tensor play(const Tensor& rest,
              const std::function<Tensor(const Tensor&, const Tensor&, const Tensor&)>& step) const {
    std::vector<Tensor> states;
    for (const Take& take : takes_) {
      Tensor last = rest, before = rest;
      for (const Tensor& drivers : driver_table(data_, {take}).split(1)) {
        before = std::exchange(last, step(last, before, drivers));
        states.push_back(last);
      }
    }
    return at::cat(states);
  }

  static Objective step_energy(const Potential& potential, const Decoder& decode, const Tensor& last,
                               const Tensor& before, const Tensor& drivers) {
    const std::array given{decode(last), decode(before), step_frames_of(drivers)};
    return [&potential, &decode, given](const Tensor& states) {
      const auto all = [&](const Tensor& row) { return row.expand({states.size(0), -1}); };
      return incremental_potential(potential, decode(states), all(given[0]), all(given[1]), all(given[2]))
          .energy;
    };
  }

  Tensor play_minima(const Potential& potential, const Decoder& decode, const Tensor& rest,
                     const Tensor& scale) const {
    return decode(play(rest, [&](const Tensor& last, const Tensor& before, const Tensor& drivers) {
      return minimise(step_energy(potential, decode, last, before, drivers), last, scale);
    }));
  }

  /// The median, over the minima, of the potential's largest curvature over its smallest. Training descends
  /// that bowl.
  double condition_number(const Decoder& decode, const Tensor& rest, const Tensor& scale) const {
    std::vector<float> ratios;
    play(rest, [&](const Tensor& last, const Tensor& before, const Tensor& drivers) {
      const Objective energy = step_energy(*potential_, decode, last, before, drivers);
      Tensor best = minimise(energy, last, scale);
      const Eigen::VectorXd curvatures = bowl_at(energy, best, scale).hessian.eigenvalues().cwiseAbs();
      ratios.push_back(static_cast<float>(curvatures.maxCoeff() / curvatures.minCoeff()));
      return best;
    });
    return to_tensor(ratios).median().item<double>();
  }

  ModelData data_;
  LatentModel model_;
  const Takes& takes_;
  Eigen::VectorXf shares_;
  Subspace subspace_;
  std::unique_ptr<Potential> potential_, stretchy_;
  Tensor shapes_, basis_;  // a row for each frame, and for each coefficient; both times the root of shares_
};

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) try {
  using namespace lissom;
  if (argc != 4) throw std::runtime_error("usage: paper_layers SCENE FOLDER CACHE");
  set_thread_count(1);
  at::manual_seed(0);
  Workspace workspace(read_scene(argv[1], {"train.recipe='paper'"}),
                      {.folder = argv[2], .cache = argv[3], .device = {.kind = DeviceKind::kCpu}});
  workspace.simulate({Purpose::kTest});
  const SerialLibTorch serial;
  Layers(workspace).print();
} catch (const std::exception& error) {
  std::fprintf(stderr, "paper_layers: %s\n", error.what());
  return 1;
}
