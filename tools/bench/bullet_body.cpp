#include "tools/bench/bullet_body.h"

#include <BulletSoftBody/btSoftBodyRigidBodyCollisionConfiguration.h>
#include <BulletSoftBody/btSoftRigidDynamicsWorld.h>
#include <btBulletDynamicsCommon.h>

#include <map>
#include <set>

#include "host/driver/frame.h"
#include "host/driver/skinning.h"
#include "host/math/smooth_step.h"

namespace lissom {
namespace {

using Edge = std::pair<int, int>;

btVector3 to_bullet(const Eigen::Vector3d& v) {
  return {static_cast<btScalar>(v.x()), static_cast<btScalar>(v.y()), static_cast<btScalar>(v.z())};
}

/// The mesh's edges, and then those across each pair of neighbouring cells, which resist bending.
std::array<std::set<Edge>, 2> links_of(const Mesh& mesh) {
  std::array<std::set<Edge>, 2> links;
  std::map<std::vector<int>, int> opposites;
  const auto add_cell = [&](const auto& cell) {
    for (const int corner : cell) {
      std::vector<int> side(cell.begin(), cell.end());
      std::erase(side, corner);
      std::ranges::sort(side);
      for (const int other : side) links[0].insert(std::minmax(corner, other));
      if (const auto [place, fresh] = opposites.try_emplace(side, corner); !fresh)
        links[1].insert(std::minmax(corner, place->second));
    }
  };
  std::ranges::for_each(mesh.tets, add_cell);
  if (mesh.tets.empty()) std::ranges::for_each(mesh.triangles, add_cell);
  return links;
}

class BulletBody : public Peer {
 public:
  BulletBody(const Body& body, const BulletEffort& effort, const std::vector<Knob>& knobs)
      : body_(body),
        substeps_(effort.substeps),
        dispatcher_(&configuration_),
        world_(&dispatcher_, &broadphase_, &solver_, &configuration_) {
    world_.setGravity({0, -9.81F, 0});
    world_.getWorldInfo().m_gravity = world_.getGravity();
    world_.getWorldInfo().m_sparsesdf.setDefaultVoxelsz(static_cast<btScalar>(0.03 * body.size()));
    add_soft_body(effort, knobs);
    for (const auto& [joint, capsule] : body.rigging->capsules) {
      shapes_.push_back(
          std::make_unique<btCapsuleShape>(capsule.radius, std::sqrt(dot(capsule.axis, capsule.axis))));
      btRigidBody& limb =
          *limbs_.emplace_back(std::make_unique<btRigidBody>(0, nullptr, shapes_.back().get()));
      limb.setCollisionFlags(limb.getCollisionFlags() | btCollisionObject::CF_KINEMATIC_OBJECT);
      limb.setActivationState(DISABLE_DEACTIVATION);
      world_.addRigidBody(&limb);
    }
  }
  BulletBody(const BulletBody&) = delete;
  ~BulletBody() override {
    world_.removeSoftBody(soft_.get());
    for (const auto& limb : limbs_) world_.removeRigidBody(limb.get());
  }

  void settle(const DriverPose& pose) override {
    pose_ = bind_pose_at(*body_.rigging, pose.frame().position);
    const DriverPose bind = pose_;
    const Points start =
        to_world(body_.vibration->settled.size() > 0 ? body_.vibration->settled : body_.rest.positions, bind);
    for (int v = 0; v < start.cols(); ++v) {
      btSoftBody::Node& node = soft_->m_nodes[v];
      node.m_x = node.m_q = to_bullet(start.col(v));
      node.m_v.setZero();
    }
    for (int frame = 0; frame * kGameFrame < 1; ++frame) {
      receive(bind.towards(pose, smooth_step(2 * frame * kGameFrame)));
      advance();
    }
  }

  void receive(const DriverPose& pose) override {
    targets_.clear();
    for (int i = 1; i <= substeps_; ++i) {
      const DriverPose now = pose_.towards(pose, static_cast<double>(i) / substeps_);
      Target& target = targets_.emplace_back(Target{.skin = to_world(body_.skinned(now), now)});
      const SkinningMatrices matrices = skinning_matrices(*body_.rigging, now);
      for (size_t at = kValuesOfAJoint * body_.rigging->pivots.size(); at < matrices.size();
           at += kValuesOfACapsule) {
        const Eigen::Vector3d axis = Eigen::Vector3d::Map(&matrices[at + 1].x);
        const Eigen::Vector3d middle = to_world(Eigen::Vector3d::Map(&matrices[at].x) + axis / 2, now);
        const btVector3 along =
            to_bullet((rotation_of(now) * axis + 1e-9 * Eigen::Vector3d::UnitY()).normalized());
        target.limbs.emplace_back(shortestArcQuat({0, 1, 0}, along), to_bullet(middle));
      }
    }
    pose_ = pose;
  }

  void advance() override {
    const float leash = body_.rigging->leash;
    for (const Target& target : targets_) {
      for (size_t i = 0; i < limbs_.size(); ++i) limbs_[i]->setWorldTransform(target.limbs[i]);
      for (int v = 0; v < target.skin.cols(); ++v) {
        btSoftBody::Node& node = soft_->m_nodes[v];
        const btVector3 home = to_bullet(target.skin.col(v)), stray = node.m_x - home;
        if (body_.attached[v]) {
          node.m_x = home;
        } else if (leash > 0 && stray.length2() > leash * leash) {
          node.m_x = home + leash * stray.normalized();
        }
      }
      world_.stepSimulation(static_cast<btScalar>(kGameFrame / substeps_), 0);
    }
  }

  Points shape(const DriverPose& pose) const override {
    Points world(3, body_.vertex_count());
    for (int v = 0; v < world.cols(); ++v)
      world.col(v) = Eigen::Vector3f::Map(soft_->m_nodes[v].m_x.m_floats).cast<double>();
    return body_.show(seen_from(pose, {.positions = world, .pose = Pose()}), pose);
  }

 private:
  struct Target {
    Points skin;
    std::vector<btTransform> limbs;
  };

  void add_soft_body(const BulletEffort& effort, const std::vector<Knob>& knobs) {
    std::vector<btVector3> points;
    std::vector<btScalar> masses;
    for (int v = 0; v < body_.vertex_count(); ++v) {
      points.push_back(to_bullet(body_.rest.positions.col(v)));
      masses.push_back(body_.attached[v] ? 0 : static_cast<btScalar>(body_.masses[v]));
    }
    soft_ = std::make_unique<btSoftBody>(&world_.getWorldInfo(), body_.vertex_count(), points.data(),
                                         masses.data());
    const std::array<std::set<Edge>, 2> links = links_of(body_.rest);
    for (size_t kind = 0; kind < links.size(); ++kind) {
      if (knobs[kind].value <= knobs[kind].lowest) continue;  // and then they cost nothing
      btSoftBody::Material* material = soft_->appendMaterial();
      material->m_kLST = static_cast<btScalar>(knobs[kind].value);
      for (const auto& [a, b] : links[kind]) soft_->appendLink(a, b, material);
    }
    soft_->randomizeConstraints();
    soft_->m_cfg.kDP = static_cast<btScalar>(-std::expm1(-knobs[2].value * kGameFrame / substeps_));
    soft_->m_cfg.kKHR = soft_->m_cfg.kCHR = static_cast<btScalar>(knobs[3].value);
    soft_->m_cfg.kDF = 0;
    soft_->m_cfg.piterations = effort.iterations;
    soft_->m_cfg.collisions = btSoftBody::fCollision::SDF_RS;
    soft_->getCollisionShape()->setMargin(static_cast<btScalar>(knobs[4].value));
    soft_->setActivationState(DISABLE_DEACTIVATION);
    world_.addSoftBody(soft_.get());
  }

  const Body& body_;
  int substeps_;
  btSoftBodyRigidBodyCollisionConfiguration configuration_;
  btCollisionDispatcher dispatcher_;
  btDbvtBroadphase broadphase_;
  btSequentialImpulseConstraintSolver solver_;
  btSoftRigidDynamicsWorld world_;
  std::unique_ptr<btSoftBody> soft_;
  std::vector<std::unique_ptr<btCapsuleShape>> shapes_;
  std::vector<std::unique_ptr<btRigidBody>> limbs_;
  DriverPose pose_;
  std::vector<Target> targets_;  // of each substep
};

}  // namespace

std::vector<Knob> usual_bullet_knobs() {
  return {{.name = "edge stiffness", .value = 1, .lowest = 0.01, .highest = 1},
          {.name = "bending stiffness", .value = 0.1, .lowest = 0.002, .highest = 1},
          {.name = "damping per second", .value = 1, .lowest = 0.03, .highest = 30},
          {.name = "contact hardness", .value = 1, .lowest = 0.1, .highest = 1},
          {.name = "margin", .value = 0.015, .lowest = 0.002, .highest = 0.1}};
}

std::unique_ptr<Peer> make_bullet_body(const Body& body, const BulletEffort& effort,
                                       const std::vector<Knob>& knobs) {
  return std::make_unique<BulletBody>(body, effort, knobs);
}

}  // namespace lissom
