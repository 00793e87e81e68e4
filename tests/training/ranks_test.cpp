// Run by mpirun, as two ranks.

#include <gtest/gtest.h>

#include "host/base/hash.h"
#include "host/base/parallel.h"
#include "tests/training/reduced_cases.h"
#include "training/train/stage.h"
#include "training/train/tensor_state.h"
#include "training/train/trainer.h"

namespace lissom {
namespace {

std::shared_ptr<Ranks> launched;

class RanksTest : public testing::TestWithParam<std::tuple<MeshKind, RecipeName>> {};

TEST_P(RanksTest, GiveTheGradientOfOneRankOnTheSameBatch) {
  ASSERT_EQ(launched->count(), 2);
  Specimen specimen = small_specimen(std::get<0>(GetParam()));
  TrainSettings& train = specimen.scene.train;
  train.recipe = std::get<1>(GetParam());
  train.basis = 12;
  train.latent = 4;
  train.autoencoder_steps = 3;
  train.batch = 51;  // does not split evenly
  Random random(1, 0);
  Takes takes{
      {"take", generate_motion({}, 1.0 / 30, 60, random), Frames(specimen.body.rest.positions.size(), 60)}};
  simulate_into(takes[0], specimen.body, kImplicitEuler);

  const auto gradient_on = [&](const Hardware& hardware) {
    Tensor result;
    visit_integrator_stage(specimen.scene, specimen.body, takes, {.hardware = hardware},
                           [&](const Stage& stage) {
                             // A last layer of zeros would hide every gradient before it.
                             for (const Tensor& weights : stage.parameters)
                               weights.detach().add_(0.02 * uniform_noise(weights.sizes(), weights));
                             stage.refresh(0, 0.5);
                             result = flattened(differentiate(stage, hardware).by_parameter);
                           });
    return result;
  };
  const Tensor alone = gradient_on({});
  const Tensor together = gradient_on({nullptr, false, launched});
  EXPECT_GT(alone.norm().item<double>(), 0);
  EXPECT_LT((together - alone).norm().item<double>(), 1e-4 * alone.norm().item<double>());
}

TEST_P(RanksTest, EndWithOneModelThoughEachWouldFindAnotherBasis) {
  Specimen specimen = small_specimen(std::get<0>(GetParam()));
  specimen.scene.train = {.model = ModelName::kNetwork,
                          .recipe = std::get<1>(GetParam()),
                          .autoencoder_steps = 25,
                          .integrator_steps = 25,
                          .batch = 16};
  Random random(1, launched->rank());
  Takes takes{
      {"take", generate_motion({}, 1.0 / 30, 60, random), Frames(specimen.body.rest.positions.size(), 60)}};
  simulate_into(takes[0], specimen.body, kImplicitEuler);
  const ModelData model = train_model(make_plan(specimen.scene, specimen.body, 60), specimen.scene,
                                      specimen.body, takes, takes, {.hardware = {nullptr, false, launched}})
                              .model;
  for (const std::vector<float>* values :
       {&model.mean, &model.basis, &model.integrator.input_gain, &model.integrator.layers[0].weights,
        &model.decoder.layers[0].weights}) {
    Hash hash;
    hash.add(*values);
    EXPECT_NO_THROW(require_agreement(*launched, hash.value(), "the model"));
  }
  EXPECT_THROW(require_agreement(*launched, launched->rank(), "their numbers"), std::runtime_error);
}

INSTANTIATE_TEST_SUITE_P(All, RanksTest,
                         testing::Combine(testing::ValuesIn(kAllKinds),
                                          testing::Values(RecipeName::kDefault, RecipeName::kPaper)));

}  // namespace
}  // namespace lissom

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  lissom::set_thread_count(1);
  lissom::launched = lissom::join_ranks({});
  const int code = RUN_ALL_TESTS();
  lissom::launched->leave(code);
  return code;
}
