#include "host/prepare/auto_material.h"

#include "host/body/body.h"
#include "host/outfit/pieces.h"
#include "host/sim/cholesky.h"
#include "host/sim/step_problem.h"

namespace lissom {
namespace {

constexpr double kWeight = 9.81;     // m/s^2
constexpr double kWallShare = 0.05;  // of its reach: a shell's thickness
/// A closed shape's, which would dent and stay dented if it were thinner.
constexpr double kClosedWallShare = 0.3;
// How far its weight may bend a piece by linear theory, from above and from the side, in reaches. One that
// hangs can be far softer, since its weight pulls it back.
constexpr double kSag = 0.15, kHangingSag = 0.6;
constexpr double kSway = 0.3, kHangingSway = 3;
/// A stubby piece could only bend that far by squashing, and a game pulls several times as hard.
constexpr double kStrain = 0.05;
/// Over the first guess. A piece that needs more turns on a hinge, and is left to.
constexpr double kMostStiffening = 100;

/// 1 for a piece that hangs straight down from its attachment, and 0 for one that stands out level or up.
double hanging_of(const Body& body, const std::vector<int>& piece) {
  const Points& x = body.rest.positions;
  const Eigen::Vector3d middle = x(Eigen::all, piece).rowwise().mean();
  std::vector<bool> own(body.vertex_count());
  for (const int vertex : piece) own[vertex] = true;
  Eigen::Vector3d fall = Eigen::Vector3d::Zero();
  for_each_element(body.elements, [&](const auto& element) {
    if (std::ranges::none_of(element.vertices, [&](int vertex) { return own[vertex]; })) return;
    for (const int vertex : element.vertices) {
      if (body.attached[vertex]) fall += middle - x.col(vertex);
    }
  });
  // One that rings its attachment, as a cap of hair does, has its middle anywhere.
  const double reach = reach_of(x, piece, body.attached);
  const double drop = x(1, piece).maxCoeff() - x(1, piece).minCoeff();
  return std::pow(std::max(0.0, -fall.normalized().y()), 4) * std::min(1.0, drop / reach);
}

/// That a tenth of the elements that move pass, along their first edge.
double usual_high_strain(const Body& body, const Points& field) {
  std::vector<double> strains{0};
  for_each_element(body.elements, [&](const auto& element) {
    const int a = element.vertices[0], b = element.vertices[1];
    const Eigen::Vector3d edge = body.rest.positions.col(b) - body.rest.positions.col(a);
    const double strain = std::abs((field.col(b) - field.col(a)).dot(edge)) / edge.squaredNorm();
    if (strain > 0) strains.push_back(strain);
  });
  std::ranges::sort(strains);
  return strains[strains.size() * 9 / 10];
}

/// How many times stiffer the piece must be. 0 if it can turn freely, and no stiffness would tell.
double stiffening_for(const Body& body, const std::vector<int>& piece, StepProblem& problem) {
  problem.set_target({.position = body.rest.positions, .step = INFINITY});  // no inertia
  Cholesky cholesky(problem.pattern());
  const Eigen::VectorXd rest = problem.gather(body.rest.positions);
  if (!cholesky.factorize(problem.hessian(rest, HessianKind::kExact))) return 0;
  const double reach = reach_of(body.rest.positions, piece, body.attached), hanging = hanging_of(body, piece);
  double needed = 0;
  for (int axis = 0; axis < 3; ++axis) {
    Eigen::VectorXd moved = problem.gather(kWeight * Eigen::Vector3d::Unit(axis) * body.masses.transpose());
    cholesky.solve_in_place(moved);
    Points field = Points::Zero(3, body.vertex_count());
    problem.scatter(moved, field);
    needed = std::max(needed, usual_high_strain(body, field) / kStrain);
    const double allowed =
        axis == 1 ? std::lerp(kSag, kHangingSag, hanging) : std::lerp(kSway, kHangingSway, hanging);
    needed =
        std::max(needed, moved.reshaped(3, moved.size() / 3).colwise().norm().maxCoeff() / (allowed * reach));
  }
  return needed < kMostStiffening ? needed : 0;
}

/// Each piece of a shell bends as if it had a thickness of its own.
void fit_walls(Body& body, double thickness) {
  const Points& x = body.rest.positions;
  for (const Piece& piece : pieces_of(body.rest)) {
    const bool closed = piece.is_closed(x, body.attached) && !piece.is_thin();
    const double wall = (closed ? kClosedWallShare : kWallShare) * reach_of(x, piece.vertices, body.attached);
    body.stiffening(1, piece.vertices).setConstant(std::pow(wall / thickness, 2));
  }
}

}  // namespace

void make_springy(const Scene& scene, Body& body) {
  Material& material = body.material;
  std::vector<int> free;
  for (int vertex = 0; vertex < body.vertex_count(); ++vertex) {
    if (!body.attached[vertex]) free.push_back(vertex);
  }
  const double reach = reach_of(body.rest.positions, free, body.attached);
  if (body.kind == MeshKind::kRods) material.radius = material.radius.value_or(0.0007);
  if (body.kind == MeshKind::kShell) material.thickness = material.thickness.value_or(kWallShare * reach);
  if (material.young > 0) return;

  const double slenderness = reach / material.thickness.value_or(material.radius.value_or(reach / 4));
  material.young = material.density * kWeight * reach * slenderness * slenderness;  // a first guess
  body.stiffening.setOnes(2, body.vertex_count());
  if (body.kind == MeshKind::kShell && !scene.material.thickness) fit_walls(body, kWallShare * reach);
  Body trial = body;
  trial.rigging = nullptr;
  add_elements(trial, scene);
  const std::vector<std::vector<int>> pieces = free_components(trial);
  std::vector<StepProblem> problems = StepProblem::split(trial);
  std::vector<double> factors(pieces.size());
  for (size_t i = 0; i < pieces.size(); ++i) factors[i] = stiffening_for(trial, pieces[i], problems[i]);
  const size_t largest = std::ranges::max_element(pieces, {}, &std::vector<int>::size) - pieces.begin();
  const double usual = factors[largest] > 0 ? factors[largest] : 1;
  material.young *= usual;
  for (size_t i = 0; i < pieces.size(); ++i) {
    constexpr size_t kFewestVertices = 4;  // fewer are a gap in the attachment
    if (factors[i] > 0 && pieces[i].size() >= kFewestVertices)
      body.stiffening(Eigen::all, pieces[i]) *= factors[i] / usual;
  }
}

}  // namespace lissom
