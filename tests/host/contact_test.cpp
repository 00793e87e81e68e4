#include "host/body/obstacles.h"
#include "host/math/random.h"
#include "host/sim/simulator.h"
#include "tests/support/bodies.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using Eigen::Vector3d;

class ContactTest : public testing::Test {
 protected:
  Body load(const std::string& tables) {
    write_mesh(folder / "a.obj", make_hair(3, 9));
    return body_of(read_scene(
        folder.write("scene.toml", "[mesh]\nfile = 'a.obj'\n[material]\npreset = 'hair'\n" + tables)));
  }
  auto loading(const std::string& tables) {
    return [=, this] { load(tables); };
  }
  TempFolder folder;
};

constexpr const char* kCapsule =
    "[[collider]]\nshape = 'capsule'\nfrom = [0, 0, 0]\nto = [0, 0.2, 0]\nradius = 0.1\n";

TEST_F(ContactTest, EachShapeHasItsDistance) {
  const Body capsule = load(kCapsule);
  EXPECT_NEAR(capsule.obstacles->distance({0.03, 0.1, 0}), -0.07, 1e-6);
  EXPECT_NEAR(capsule.obstacles->distance({0.3, 0.6, 0}), 0.4, 1e-6);
  EXPECT_NEAR(load("[[collider]]\nshape = 'sphere'\ncenter = [1, 0, 0]\nradius = 0.5\n")
                  .obstacles->distance({1, 2, 0}),
              1.5, 1e-6);
  EXPECT_NEAR(load("[[collider]]\nshape = 'plane'\npoint = [0, -1, 0]\nnormal = [0, 2, 0]\n")
                  .obstacles->distance({5, -1.25, 0}),
              -0.25, 1e-6);

  Mesh halved = capsule.obstacles->surface;
  halved.positions /= 2;
  write_mesh(folder / "b.obj", halved);
  const Body meshed = load("[[collider]]\nshape = 'mesh'\nfile = 'b.obj'\nscale = 2\n");
  Random random(0, 0);
  for (int i = 0; i < 300; ++i) {
    const Vector3d p(random.uniform(-0.13, 0.13), random.uniform(-0.13, 0.33), random.uniform(-0.13, 0.13));
    const double expected = capsule.obstacles->distance(p);
    if (expected > -0.07) {
      EXPECT_NEAR(std::min(meshed.obstacles->distance(p), 0.01), std::min(expected, 0.01), 0.002) << p;
    }
  }
}

TEST_F(ContactTest, TheGradientAndStiffnessMatchFiniteDifferences) {
  const Body body = with_contact_and_controls(small_specimen(MeshKind::kSolid)).body;
  const ColliderView view = body.contact->view();
  const auto energy_at = [&](const Vector3d& p, Vector3d& gradient) {
    gradient.setZero();
    return contact_energy(view, 2.0, *as_vec3(p), *as_vec3(gradient));
  };
  Random random(1, 0);
  int touching = 0;
  for (int i = 0; i < 2000; ++i) {
    const Vector3d p(random.uniform(-0.2, 0.2), random.uniform(-0.45, 0), random.uniform(-0.15, 0.15));
    Vector3d gradient, unused;
    touching += int{energy_at(p, gradient) > 0};
    for (int axis = 0; axis < 3; ++axis) {
      const Vector3d step = 1e-8 * Vector3d::Unit(axis);
      EXPECT_NEAR((energy_at(p + step, unused) - energy_at(p - step, unused)) / 2e-8, gradient[axis],
                  1e-3 + 1e-5 * gradient.norm());
    }
    const double distance = random.uniform(-0.02, 0.02);
    EXPECT_NEAR((contact_response(view.law, distance - 1e-9).push -
                 contact_response(view.law, distance + 1e-9).push) /
                    2e-9,
                contact_response(view.law, distance).stiffness, 1);
  }
  EXPECT_GT(touching, 200);
  Vector3d gradient;
  EXPECT_TRUE(std::isfinite(energy_at(Vector3d(0.1F, -0.2F, 0.08F), gradient)) &&
              gradient.allFinite());  // the sphere's centre
}

TEST_F(ContactTest, TiltedHairRestsOnAWallUnlessContactIsOff) {
  const auto deepest = [&](const std::string& setting) {
    const Body body = load(
        "[[collider]]\nshape = 'plane'\npoint = [-0.13, 0, 0]\nnormal = [1, 0, 0]\n[contact]\n" + setting);
    Simulator simulator(body, {});
    simulator.settle(Pose{.rotation = from_rotation_vector({0, 0, 1})});
    return -0.13 - simulator.positions().row(0).minCoeff();
  };
  EXPECT_GT(deepest("enabled = false\n"), 0.1);
  EXPECT_THAT(deepest(""), testing::AllOf(testing::Gt(-0.01), testing::Lt(-0.005)));
}

TEST_F(ContactTest, ABadColliderOrRangeIsRefusedWithItsLine) {
  EXPECT_THAT(loading(kCapsule + std::string("[[collider]]\nshape = 'cube'\n")),
              refuses("scene.toml:11:", "\"capsule\""));
  EXPECT_THAT(loading("[[collider]]\nshape = 'sphere'\ncentre = [0, 0, 0]\n"),
              refuses("scene.toml:7:", "did you mean 'center'"));
  EXPECT_THAT(loading("[[collider]]\nshape = 'sphere'\ncenter = [0, 0, 0]\n"),
              refuses("scene.toml:5:", "radius is missing"));
  EXPECT_THAT(loading("[collider]\nshape = 'sphere'\n"), refuses("[[collider]]"));
  EXPECT_THAT(loading("[[collider]]\nshape = 'mesh'\nfile = 'a.obj'\n"), refuses("a.obj", "no surface"));
  EXPECT_THAT(loading("[controls]\nstiffness = [2, 1]\n"), refuses("scene.toml:6:", "lowest value first"));
}

}  // namespace
}  // namespace lissom
