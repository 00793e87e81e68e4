#include "host/sim/step_problem.h"

#include <algorithm>
#include <unordered_map>

#include "host/body/damping.h"
#include "host/energy/colliders.h"

namespace lissom {
namespace {

/// Calls visit(a, b) for the pairs of an element's corners whose block is stored.
template <class Element, class Visit>
void for_each_block(const Element& element, size_t free_count, const Visit& visit) {
  for (int a = 0; a < Element::kVertices; ++a) {
    if (static_cast<size_t>(element.vertices[a]) >= free_count) continue;
    for (int b = 0; b < Element::kVertices; ++b) {
      if (element.vertices[b] <= element.vertices[a]) visit(a, b);
    }
  }
}

}  // namespace

std::vector<StepProblem> StepProblem::split(const Body& body) {
  const std::vector<std::vector<int>> components = free_components(body);
  std::vector<StepProblem> problems(components.size());
  std::vector<int> owner(body.vertex_count(), -1);
  for (size_t i = 0; i < components.size(); ++i) {
    for (const int vertex : components[i]) owner[vertex] = static_cast<int>(i);
  }
  for_each_element(body.elements, [&]<class Element>(const Element& element) {
    const int index =
        owner[std::ranges::max(element.vertices, {}, [&](int vertex) { return owner[vertex]; })];
    if (index >= 0) problems[index].elements_.of<Element>().push_back(element);
  });

  const VertexMatrix damping = body.damping.rate > 0 ? damping_matrix(body) : VertexMatrix();
  for (size_t i = 0; i < components.size(); ++i) {
    StepProblem& problem = problems[i];
    std::vector<int> vertices = problem.free_vertices_ = components[i];
    std::unordered_map<int, int> local;
    for (const int vertex : vertices) local.emplace(vertex, local.size());
    for_each_element(problem.elements_, [&](auto& element) {
      for (int& vertex : element.vertices) {
        if (local.try_emplace(vertex, vertices.size()).second) vertices.push_back(vertex);
        vertex = local[vertex];
      }
    });
    problem.positions_ = body.rest.positions(Eigen::all, vertices);
    problem.masses_ = body.masses(components[i]).transpose().replicate(3, 1).reshaped();
    problem.contact_ = body.contact;
    if (body.rigging) problem.rigging_ = body.rigging->of_vertices(vertices);
    problem.solid_ = body.kind == MeshKind::kSolid;
    problem.build_pattern();
    // An energy that is written in invariants is a difference of terms as large as its modulus times its
    // volume.
    if (body.material.model != "stvk")
      problem.energy_noise_ = 1e-15 * body.material.young * problem.masses_.sum() / body.material.density;
    if (damping.size() > 0) problem.damping_ = submatrix(damping, components[i]);
  }
  return problems;
}

void StepProblem::build_pattern() {
  std::vector<std::pair<int, int>> blocks;  // row, column
  for_each_element(elements_, [&](const auto& element) {
    for_each_block(element, free_vertices_.size(),
                   [&](int a, int b) { blocks.emplace_back(element.vertices[a], element.vertices[b]); });
  });
  std::vector<std::pair<int, int>> distinct = blocks;
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [row, column] : distinct) {
    for (int i = 0; i < 9; ++i) entries.emplace_back(3 * row + i % 3, 3 * column + i / 3, 0.0);
  }
  hessian_.resize(masses_.size(), masses_.size());
  hessian_.setFromTriplets(entries.begin(), entries.end());
  for (const auto& [row, column] : blocks) {
    block_offsets_.push_back(static_cast<int>(&hessian_.coeffRef(3 * row, 3 * column) - hessian_.valuePtr()));
  }
}

Eigen::VectorXd StepProblem::gather(const Points& points) const {
  return Points(points(Eigen::all, free_vertices_)).reshaped();
}

void StepProblem::scatter(const Eigen::VectorXd& unknowns, Points& points) const {
  points(Eigen::all, free_vertices_) = Points::Map(unknowns.data(), 3, std::ssize(free_vertices_));
}

void StepProblem::set_matrices(const SkinningMatrices& matrices) {
  matrices_ = matrices.empty() ? rigging_.bind_matrices() : matrices;
  const RigView rig = rigging_.view();
  for (int v = static_cast<int>(free_vertices_.size()); v < rig.vertex_count; ++v)
    as_vec3(positions_)[v] = broadcast<double>(rig.vertices[v].rest) + skin_offset(rig, v, matrices_.data());
}

void StepProblem::set_target(const StepTarget& target) {
  set_matrices(target.matrices);
  target_ = gather(target.position);
  inertia_ = masses_ / (target.step * target.step * stiffness_);
  damping_gain_ =
      damping_.size() > 0 && target.undamped.size() > 0 ? 1 / (target.damping_step * stiffness_) : 0;
  if (damping_gain_ > 0) undamped_ = gather(target.undamped);
}

double StepProblem::evaluate(const Eigen::VectorXd& unknowns, Eigen::VectorXd& gradient) {
  Eigen::VectorXd::Map(positions_.data(), unknowns.size()) = unknowns;
  gradient_.setZero(3, positions_.cols());
  const double elastic = accumulate_all(elements_, as_vec3(positions_), as_vec3(gradient_));
  double contact = 0;
  for (size_t v = 0; contact_ && v < free_vertices_.size(); ++v)
    contact += contact_energy(contact_->view(), masses_[3 * v] / stiffness_, as_vec3(positions_)[v],
                              as_vec3(gradient_)[v]);
  const RigView rig = rigging_.view();
  for (int v = 0; rigging_.pushes() && v < std::ssize(free_vertices_); ++v)
    contact += rig_energy(rig, v, matrices_.data(), masses_[3 * v] / stiffness_, as_vec3(positions_)[v],
                          as_vec3(gradient_)[v]);
  gradient = inertia_.cwiseProduct(unknowns - target_);
  double inertial = 0.5 * gradient.dot(unknowns - target_);
  if (damping_gain_ > 0) {
    const Points slip = (unknowns - undamped_).reshaped(3, damping_.rows());
    const Points resistance = damping_gain_ * (slip * damping_);
    inertial += 0.5 * resistance.cwiseProduct(slip).sum();
    gradient += resistance.reshaped();
  }
  gradient += Eigen::VectorXd::Map(gradient_.data(), unknowns.size());
  return inertial + elastic + contact;
}

const Eigen::SparseMatrix<double>& StepProblem::hessian(const Eigen::VectorXd& unknowns, HessianKind kind) {
  Eigen::VectorXd::Map(positions_.data(), unknowns.size()) = unknowns;
  hessian_.coeffs().setZero();
  const int* starts = hessian_.outerIndexPtr();
  const int* offset = block_offsets_.data();
  for_each_element(elements_, [&]<class Element>(const Element& element) {
    Vec3<double> x[Element::kVertices];
    for (int i = 0; i < Element::kVertices; ++i) x[i] = as_vec3(positions_)[element.vertices[i]];
    const Hessian<Element::kVertices> local = lissom::hessian(element, x, kind);
    for_each_block(element, free_vertices_.size(), [&](int a, int b) {
      const int column = 3 * element.vertices[b];
      const Eigen::OuterStride<> stride(starts[column + 1] - starts[column]);
      Eigen::Matrix3d::Map(hessian_.valuePtr() + *offset++, stride) +=
          local.template block<3, 3>(3 * a, 3 * b);
    });
  });
  for (int i = 0; i < inertia_.size(); ++i) hessian_.valuePtr()[starts[i] + i % 3] += inertia_[i];
  if (damping_gain_ > 0) add_damping_hessian();
  if (contact_ || rigging_.pushes()) add_contact_hessian();
  return hessian_;
}

void StepProblem::add_damping_hessian() {
  for (int column = 0; column < damping_.cols(); ++column) {
    for (VertexMatrix::InnerIterator entry(damping_, column); entry; ++entry) {
      for (int axis = 0; axis < 3 && entry.row() >= column; ++axis)
        hessian_.coeffRef(3 * entry.row() + axis, 3 * column + axis) += damping_gain_ * entry.value();
    }
  }
}

/// Without the colliders' curvature, which on a convex one only adds negative modes.
void StepProblem::add_contact_hessian() {
  const int* starts = hessian_.outerIndexPtr();
  const ContactLaw& law = contact_ ? contact_->law : rigging_.law;
  for (int v = 0; v < std::ssize(free_vertices_); ++v) {
    const auto add = [&](double distance, const Vec3<double>& n) {
      const Eigen::Vector3d normal(n.x, n.y, n.z);
      const Eigen::OuterStride<> stride(starts[3 * v + 1] - starts[3 * v]);
      Eigen::Matrix3d::Map(hessian_.valuePtr() + starts[3 * v], stride) +=
          masses_[3 * v] / stiffness_ * contact_response(law, distance).stiffness * normal *
          normal.transpose();
    };
    const Vec3<double>& x = as_vec3(positions_)[v];
    if (contact_) for_each_distance(contact_->view(), x, add);
    for_each_rig_distance(rigging_.view(), v, matrices_.data(), x, add);
  }
}

}  // namespace lissom
