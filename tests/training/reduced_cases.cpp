#include "tests/training/reduced_cases.h"

namespace lissom {

void simulate_into(Take& take, const Body& body, const SimulationSettings& settings) {
  simulate(
      body, settings, take.poses,
      [&](size_t frame, const Points& x) {
        take.frames.col(static_cast<Eigen::Index>(frame)) = x.reshaped().cast<float>();
      },
      take.controls);
}

ReducedCase::ReducedCase(Body simulated, Encoding encoding, int samples) : body(std::move(simulated)) {
  constexpr int kFrames = 40;
  constexpr int kSize = 11;
  Random random(4, 0);
  poses = generate_motion({}, settings.step, kFrames, random);
  Takes takes{{"take", poses, Frames(body.rest.positions.size(), kFrames)}};
  if (body.controls.any()) takes[0].controls.resize(kFrames);
  for (Controls& now : takes[0].controls)
    now = {random.uniform(0.5, 3), random.uniform(0, 6), scaled(random.direction(), 2)};
  controls = takes[0].controls;
  simulate_into(takes[0], body, settings);
  subspace.encoding = encoding;
  if (encoding == Encoding::kWorldAxes) {
    subspace.anchors = choose_anchors(body);
  } else {
    subspace.links = find_links(body, takes);
  }
  const Pca pca = principal_components(
      encoding == Encoding::kWorldAxes ? shapes_along_world_axes(takes, subspace.anchors) : takes[0].frames,
      mass_shares(body), {}, kSize);
  subspace.mean = pca.mean;
  subspace.basis = pca.basis;
  reduced = reduce_body(body, subspace, settings.step);

  ModelData model;
  model.encoding = encoding;
  model.controls = body.controls;
  const std::vector<DriverRow> rows = driver_rows(model, poses, controls);
  for (RowMatrix* matrix : {&current, &last, &before}) matrix->resize(samples, subspace.size());
  frames.resize(samples, kStepFrameValues);
  for (int i = 0; i < samples; ++i) {
    const int frame = frame_of_sample.emplace_back(2 + random.below(kFrames - 2));
    current.row(i) = pca.coefficients.row(frame).unaryExpr(
        [&](float q) { return q * static_cast<float>(random.uniform(0.7, 1.3)); });
    last.row(i) = pca.coefficients.row(frame - 1);
    before.row(i) = pca.coefficients.row(frame - 2);
    frames.row(i) = Eigen::RowVectorXf::Map(&rows[frame].frame.current.rows[0].x, kStepFrameValues);
  }
}

PotentialBatch ReducedCase::batch() const {
  return {static_cast<int>(current.rows()),
          current.data(),
          last.data(),
          before.data(),
          frames.data(),
          nullptr,
          nullptr};
}

ReducedCase::Result ReducedCase::evaluate(const Potential& potential) const {
  Result result{Eigen::VectorXf(current.rows()), RowMatrix(current.rows(), current.cols())};
  PotentialBatch arguments = batch();
  arguments.energy = result.energy.data();
  arguments.gradient = result.gradient.data();
  potential.evaluate(arguments);
  return result;
}

double ReducedCase::reference(int sample, const Eigen::VectorXd& coefficients) const {
  const int frame = frame_of_sample[sample];
  const auto linear = [&](const Eigen::VectorXd& q) -> Points {
    return (subspace.mean.cast<double>() + subspace.basis.cast<double>() * q)
        .reshaped(3, body.vertex_count());
  };
  const auto local = [&](const Eigen::VectorXd& q, const DriverPose& pose) -> Points {
    const Points shape = linear(q);
    if (subspace.encoding == Encoding::kWorldAxes) {
      return rotation_of(pose).transpose() * shape +
             subspace.anchors.cast<double>().reshaped(3, body.vertex_count());
    }
    Points x = shape;
    for (const Link& link : subspace.links) {
      x.col(link.vertex) =
          x.col(link.parent) + link.length * (shape.col(link.vertex) - shape.col(link.parent)).normalized();
    }
    return x;
  };
  const auto world = [&](const Eigen::VectorXd& q, int age) {
    return to_world(local(q, poses[frame - age]), poses[frame - age]);
  };
  const double h = settings.step;
  const Controls now = body.controls.at(controls, frame);
  const Points last_world = world(last.row(sample).cast<double>(), 1);
  const Points rigid = to_world(local(last.row(sample).cast<double>(), poses[frame - 1]), poses[frame - 2]);
  // The last step's move: the driver's part, and what damping leaves of the body's own. Drag then blends in
  // the wind.
  const Points move =
      last_world - rigid + std::exp(-now.damping * h) * (rigid - world(before.row(sample).cast<double>(), 2));
  const double kept = std::exp(-body.controls.drag * h);
  const Points lag =
      (world(coefficients, 0) - last_world - kept * move).colwise() -
      Eigen::Vector3d((1 - kept) * h * Eigen::Vector3d::Map(now.wind.data()) + h * h * settings.gravity);
  const Points x = local(coefficients, poses[frame]);
  Points unused = x;
  double joules =
      lag.colwise().squaredNorm().dot(body.masses) / (2 * h * h) +
      now.stiffness * accumulate_all(without_solver_guards(body.elements), as_vec3(x), as_vec3(unused));
  for (int v = 0; v < body.vertex_count(); ++v) {
    if (body.contact && !body.attached[v])
      joules += contact_energy(body.contact->view(), body.masses[v], as_vec3(x)[v], as_vec3(unused)[v]);
    if (body.attached[v]) joules += 1e5 * (x.col(v) - body.rest.positions.col(v)).squaredNorm();
  }
  double scaled = joules * h * h / body.masses.sum();
  const Points shape = linear(coefficients);
  for (const LinkTerms& link : reduced.links) {
    scaled += link.stiffness / 2 *
              std::pow((shape.col(link.vertex) - shape.col(link.parent)).norm() - link.length, 2);
  }
  return scaled;
}

Eigen::VectorXd ReducedCase::reference_gradient(int sample) const {
  constexpr double kStep = 1e-7;
  const Eigen::VectorXd q = current.row(sample).cast<double>();
  return Eigen::VectorXd::NullaryExpr(q.size(), [&](Eigen::Index i) {
    const Eigen::VectorXd step = kStep * Eigen::VectorXd::Unit(q.size(), i);
    return (reference(sample, q + step) - reference(sample, q - step)) / (2 * kStep);
  });
}

}  // namespace lissom
