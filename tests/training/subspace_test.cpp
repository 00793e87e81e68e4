#include <gtest/gtest.h>

#include "deploy/tools/player.h"
#include "tests/support/paths.h"
#include "tests/training/reduced_cases.h"
#include "training/eval/export.h"
#include "training/eval/quality.h"
#include "training/potential/tile.h"
#include "training/subspace/fit.h"

namespace lissom {
namespace {

TEST(Pca, RecoversALowRankMotionInOrder) {
  const Frames frames = (Eigen::MatrixXf::Random(30, 3) * Eigen::MatrixXf::Random(3, 50)).array() + 2;
  const Eigen::VectorXf weights = Eigen::VectorXf::LinSpaced(30, 0.1F, 1);
  const Pca pca = principal_components(frames, weights, {}, 8);
  ASSERT_EQ(pca.basis.cols(), 3);
  EXPECT_TRUE((pca.basis.transpose() * weights.asDiagonal() * pca.basis).isIdentity(1e-4F));
  EXPECT_TRUE(frames.isApprox((pca.basis * pca.coefficients.transpose()).colwise() + pca.mean, 1e-4F));
  EXPECT_GT(pca.coefficients.col(0).norm(), pca.coefficients.col(1).norm());
  EXPECT_LT(pca.truncation_error(3), 1e-2);
}

TEST(Subspace, HoldsAttachedVerticesExactlyAndLinksStiffStrands) {
  const ReducedCase rods(MeshKind::kRods, Encoding::kDriverFrame, 1);
  EXPECT_EQ(rods.subspace.links.size(), 3 * 7);
  EXPECT_TRUE(rods.subspace.basis.topRows(6).isZero(0));
  EXPECT_EQ(rods.subspace.mean.head(3), rods.body.rest.positions.col(0).cast<float>());
}

TEST(Subspace, SoftensAMembraneOnlyIfTheBasisWouldLockIt) {
  ReducedCase shell(MeshKind::kShell, Encoding::kDriverFrame, 1);
  Takes takes{{"take", shell.poses, Frames(shell.subspace.mean.size(), shell.poses.size())}};
  simulate_into(takes[0], shell.body, shell.settings);
  const auto share = [&] {
    return with_softened_membrane(shell.body, shell.subspace, takes)
               .elements.of<StvkTriangle<double>>()[0]
               .mu /
           shell.body.elements.of<StvkTriangle<double>>()[0].mu;
  };
  EXPECT_EQ(share(), 1);
  shell.subspace.basis.conservativeResize(Eigen::NoChange, 1);
  shell.subspace.mean *= 1.3F;
  EXPECT_LT(share(), 0.5);
}

TEST(Export, AStoredModelOfStrandsTakesAnEmbedding) {
  ModelData stored = read_model_data(fixture("strands-v3.lsm"));
  stored.links.clear();  // restoring their lengths is not linear
  stored.link_lengths.clear();
  const auto count = static_cast<int>(stored.vertices());
  std::vector<EmbeddingWeight> entries;
  for (int v = 0; v < count; ++v) entries.insert(entries.end(), {{v, v, 0.7}, {v, (v * v + 3) % count, 0.3}});
  const Embedding embedding({.positions = Points::Zero(3, count)}, Points::Zero(3, count), entries);
  Body body;
  body.embedding = std::make_shared<Embedding>(embedding);
  Random random(1, 0);
  const Clip clip = generate_motion({}, stored.step, 60, random);
  const auto last_shape = [&](const ModelData& model) {
    Points shape;
    play(load_model(model, Precision::kFloat), clip, {}, LISSOM_SPACE_DRIVER,
         [&](size_t, std::span<const float> values) {
           shape = Eigen::Matrix3Xf::Map(values.data(), 3, count).cast<double>();
         });
    return shape;
  };
  const Points plain = last_shape(stored);
  const double motion = (plain - Eigen::Matrix3Xf::Map(stored.mean.data(), 3, count).cast<double>()).norm();
  EXPECT_LT((last_shape(dress_model(stored, body)) - plain * embedding.weights.transpose()).norm(),
            0.01 * motion);
}

TEST(Tile, AngleMatchesAtan2) {
  for (int degrees = -179; degrees <= 180; ++degrees) {
    const double angle = degrees * M_PI / 180;
    EXPECT_NEAR(ScalarOps<Pack>::angle(static_cast<float>(3 * std::sin(angle)),
                                       static_cast<float>(3 * std::cos(angle)))[0],
                angle, 1e-6);
  }
}

TEST(Quality, ScoresAScaledMotionByItsScale) {
  const Body body = small_specimen(MeshKind::kSolid).body;
  const Eigen::VectorXf rest = body.rest.positions.reshaped().cast<float>();
  const Eigen::VectorXf mode = 0.1F * Eigen::VectorXf::Random(rest.size());
  const Eigen::RowVector4f swing(1, 0, -1, 0);
  const Takes takes{{"take", Clip(4), (mode * swing).colwise() + rest}};
  for (const float scale : {0.0F, 0.8F}) {
    QualityMeter meter(body, takes);
    for (int frame = 0; frame < 4; ++frame) {
      const Eigen::VectorXf played = rest + scale * swing[frame] * mode;
      meter.add(takes[0], frame, {played.data(), static_cast<size_t>(played.size())});
    }
    EXPECT_NEAR(meter.result().relative_error, 1 - scale, 1e-5);
    EXPECT_NEAR(meter.result().kinetic_energy_ratio, scale * scale, 1e-5);
  }
}

}  // namespace
}  // namespace lissom
