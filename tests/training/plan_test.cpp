#include "training/plan/plan.h"

#include "tests/support/bodies.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

TEST(Plan, NoKeyButTheModelAndTheRecipeChangesTheFamily) {
  const TempFolder folder;
  write_mesh(folder / "tail.mesh", make_tail(3, 7));
  write_mesh(folder / "hair.obj", make_hair(6, 8));
  write_mesh(folder / "sheet.obj", make_hanging_sheet(0.3, 0.3, 5, 5));
  folder.write("a.csv", "t,x,y,z\n0,0,0,0\n1,1,0,0\n");
  for (const char* text : {"file = 'tail.mesh'\n[material]\nyoung = 1e5\n[attach]\ntop = 0.05",
                           "file = 'hair.obj'\n[material]\npreset = 'hair'",
                           "file = 'sheet.obj'\n[material]\npreset = 'leather'\n[attach]\ntop = 0.05"}) {
    const std::filesystem::path file = folder.write("scene.toml", std::string("[mesh]\n") + text);
    const auto plan_with = [&](const std::string& key) {
      const Scene scene = read_scene(file, {key});
      return make_plan(scene, body_of(scene), 1000);
    };
    for (const char* key : {"version=1",
                            "train.model='default'",
                            "train.seed=1",
                            "train.latent=4",
                            "train.basis=8",
                            "train.decoder_layers=[8]",
                            "train.integrator_layers=[8]",
                            "train.autoencoder_steps=5",
                            "train.integrator_steps=5",
                            "train.epochs=5",
                            "train.seconds=5",
                            "train.batch=5",
                            "train.rate=0.1",
                            "train.integrator_seed=1",
                            "train.integrator_batch=5",
                            "train.integrator_rate=0.1",
                            "train.noise=0.2",
                            "train.guidance=1",
                            "train.balancing=true",
                            "train.loss='potential'",
                            "train.loss='both'",
                            "motion.train=['a.csv']",
                            "motion.frames=100",
                            "simulation.integrator='implicit-euler'",
                            "simulation.integrator='bdf2'",
                            "simulation.step=0.02"}) {
      const TrainingPlan plan = plan_with(key);
      EXPECT_EQ(plan.family, ModelName::kNodes) << text << key;
      EXPECT_EQ(plan.needs_takes(), key != std::string("train.loss='potential'")) << text << key;
    }
    for (const char* key : {"train.model='network'", "train.recipe='paper'"})
      EXPECT_EQ(plan_with(key).family, ModelName::kNetwork) << text << key;
  }
}

}  // namespace
}  // namespace lissom
