#include <fnmatch.h>

#include <numbers>
#include <random>

#include "host/outfit/cut_edges.h"
#include "host/outfit/name_pattern.h"
#include "tests/support/character.h"

namespace lissom {
namespace {

class SelectionTest : public testing::Test {
 protected:
  SelectionTest() { write_character(folder / "a.glb"); }

  Outfit chosen(const std::string& keys) const {
    return load_outfit(read_scene(folder.write("a.toml", "[mesh]\nfile = 'a.glb'\n" + keys)));
  }
  /// About the vertical through that x, from `top` down to `bottom`, with its normals outwards.
  static Mesh sleeve(double x, double radius, double top, double bottom, double turn = 1) {
    constexpr int kAround = 24, kDown = 12;
    Mesh mesh{.positions = Points(3, kAround * kDown)};
    for (int i = 0; i < mesh.vertex_count(); ++i) {
      const int row = i / kAround, next = row * kAround + (i + 1) % kAround;
      const double angle = 2 * std::numbers::pi * (turn * (i % kAround) / kAround + 0.75 - turn / 2);
      mesh.positions.col(i) << x + radius * std::cos(angle), std::lerp(top, bottom, row / (kDown - 1.0)),
          radius * std::sin(angle);
      if (row + 1 < kDown && (turn == 1 || next > i))
        mesh.triangles.insert(mesh.triangles.end(),
                              {{i, next, i + kAround}, {next, next + kAround, i + kAround}});
    }
    return mesh;
  }

  TempFolder folder;
};

TEST(NamePattern, AgreesWithTheShellsStar) {
  std::mt19937 random(1);
  const auto word = [&](std::string_view letters) {
    std::string text(random() % 7, ' ');
    for (char& letter : text) letter = letters[random() % letters.size()];
    return text;
  };
  for (int i = 0; i < 5000; ++i) {
    const std::string pattern = word("ab*"), name = word("ab");
    EXPECT_EQ(matches_pattern(pattern, name), fnmatch(pattern.c_str(), name.c_str(), 0) == 0)
        << pattern << " " << name;
  }
  EXPECT_TRUE(matches_pattern("Hair[?]*", "Hair[?]_01"));
}

TEST_F(SelectionTest, PatternsAndExclusionsChooseAsTheirNamesWould) {
  const auto same = [&](const std::string& one, const std::string& other) {
    const Outfit a = chosen(one), b = chosen(other);
    EXPECT_EQ(a.chosen.vertices, b.chosen.vertices) << one;
    EXPECT_EQ(a.chosen.triangles, b.chosen.triangles) << one;
    EXPECT_EQ(a.driver.swings, b.driver.swings) << one;
  };
  same("part = '*ir*'", "part = ['Skirt', 'Hair']");
  same("bones = '*LowerArm'", "bones = ['leftLowerArm', 'rightLowerArm']");
  same("part = '*'\nexclude = ['Body', 'ches*nut']", "part = 'Skirt'");
  same("bones = '*LowerArm'\nexclude = 'rightUpperArm'", "bones = 'leftLowerArm'");
  EXPECT_THAT([&] { chosen("part = 'Cape*'"); }, refuses("a.toml:3", "has no part 'Cape*'"));
  EXPECT_THAT([&] { chosen("part = 'Hair'\nexclude = 'Hat'"); },
              refuses("a.toml:4", "has no part or joint 'Hat'"));
  EXPECT_THAT([&] { chosen("part = 'Hair'\nexclude = 'Hair'"); },
              refuses("nothing of the character is chosen"));
}

TEST_F(SelectionTest, ABoxKeepsWhatIsInItAndHoldsTheEdgeThatItCuts) {
  const Outfit outfit = chosen("part = 'Skirt'\nbox = [[-1, 0, -1], [1, 0.8, 1]]");
  const Points& x = outfit.part.mesh.positions;
  EXPECT_LT(x.row(1).maxCoeff(), 0.85);
  EXPECT_EQ(std::ranges::count(outfit.held, true), 49);
  for (int vertex = 0; vertex < x.cols(); ++vertex) EXPECT_EQ(outfit.held[vertex], x(1, vertex) > 0.8);
}

TEST_F(SelectionTest, ADressIsFreeBelowTheWaistButACapeAndACloakAreFreeThroughout) {
  const Skeleton skeleton = chosen("part = 'Skirt'").driver.skeleton;
  const auto lowest_held = [&](const Mesh& mesh) {
    std::vector<bool> held(mesh.vertex_count());
    hold_bodice(mesh, skeleton, held);
    double lowest = INFINITY;
    for (int vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
      if (held[vertex]) lowest = std::min(lowest, mesh.positions(1, vertex));
    }
    return lowest;
  };
  EXPECT_NEAR(lowest_held(sleeve(0, 0.16, 1.4, 0.5)), 1.05, 0.05);
  EXPECT_EQ(lowest_held(sleeve(0, 0.16, 1.4, 0.5, 0.6)), INFINITY);
  EXPECT_EQ(lowest_held(sleeve(0, 0.3, 1.4, 0.5)), INFINITY);
  EXPECT_EQ(lowest_held(sleeve(0, 0.16, 1.4, 0.95)), INFINITY);
}

TEST_F(SelectionTest, ASkirtThatRidesUpShowsTheLegThatEndsUnderIt) {
  Outfit outfit = chosen("part = 'Skirt'");
  EXPECT_THAT(hidden_cut_edges(outfit), testing::IsEmpty());
  const Skeleton& skeleton = outfit.driver.skeleton;
  const int thigh = skeleton.role("leftUpperLeg");
  outfit.wearer.mesh = sleeve(0.085, 0.06, 0.7, 0.1);
  outfit.wearer.weights =
      column_picker(skeleton.size(), std::vector(outfit.wearer.mesh.vertex_count(), thigh));
  const std::vector<CutEdge> edges = hidden_cut_edges(outfit);
  ASSERT_EQ(edges.size(), 1);

  const Points animated = outfit.part.mesh.positions.colwise() - outfit.origin();
  const auto raised = [&](double by) -> Points { return animated.colwise() + Eigen::Vector3d(0, by, 0); };
  SkeletonPose pose = skeleton.rest();
  EXPECT_FALSE(shows_cut_edge(outfit, edges, pose, animated, raised(0.02)));
  EXPECT_TRUE(shows_cut_edge(outfit, edges, pose, animated, raised(0.2)));
  pose[thigh].position[1] -= 0.3;  // where the animation shows it too
  EXPECT_FALSE(shows_cut_edge(outfit, edges, pose, animated, raised(0.2)));
}

}  // namespace
}  // namespace lissom
