#include "deploy/tools/player.h"
#include "host/mesh/gltf.h"
#include "host/rig/character.h"
#include "tests/support/character.h"
#include "tests/support/command.h"
#include "tests/support/gltf_rules.h"

namespace lissom {
namespace {

using testing::HasSubstr;

constexpr const char* kSmallBake = " --set motion.frames=3600 --set train.integrator_steps=200";

/// Evaluates one node's mesh in a GLB by the glTF specification alone.
class GlbPlayer {
 public:
  GlbPlayer(const std::filesystem::path& path, const std::string& node)
      : file_(path),
        rig_(read_rig_file(path)),
        node_(static_cast<int>(std::ranges::find(file_.model.nodes, node, &tinygltf::Node::name) -
                               file_.model.nodes.begin())),
        primitive_(file_.model.meshes.at(file_.model.nodes.at(node_).mesh).primitives.at(0)) {}

  const tinygltf::Model& model() const { return file_.model; }
  Eigen::MatrixXd weights(size_t clip) const {
    for (const tinygltf::AnimationChannel& channel : model().animations.at(clip).channels) {
      if (channel.target_path != "weights") continue;
      const Eigen::MatrixXd values =
          file_.values(model().animations[clip].samplers[channel.sampler].output, 1);
      return values.reshaped(primitive_.targets.size(), values.size() / primitive_.targets.size());
    }
    return {};
  }
  Points at_key(size_t clip, Eigen::Index key) const {
    Points bound = file_.values(primitive_.attributes.at("POSITION"), 3);
    const Eigen::MatrixXd amounts = weights(clip);
    for (Eigen::Index i = 0; i < amounts.rows(); ++i)
      bound += amounts(i, key) * file_.values(primitive_.targets[i].at("POSITION"), 3);
    const std::vector<Channel> channels = rig_.hierarchy.animations[clip].channels();
    std::map<int, Eigen::Affine3d> moves = gltf_inverse_binds(file_, node_);
    for (auto& [joint, move] : moves)
      move = rig_.hierarchy.world(rig_.hierarchy.lineage(joint), channels, channels[0].times[key]) * move;
    Points world = 0 * bound;
    for (const auto& [vertex, joint, weight] : gltf_influences(file_, node_, primitive_, 0, bound.cols()))
      world.col(vertex) += weight * (moves.at(joint) * Eigen::Vector3d(bound.col(vertex)));
    return world;
  }

 private:
  GltfFile file_;
  RigFile rig_;
  int node_;
  tinygltf::Primitive primitive_;
};

class CharacterBakeTest : public CommandFixture {
 protected:
  /// The RMS distance in metres between a GLB's first clip and a trajectory, at every tenth frame.
  double gap(const std::string& glb, const std::string& node, const std::string& npy, Eigen::Index vertices) {
    const GlbPlayer player(folder / glb, node);
    const Eigen::VectorXf values = trajectory(npy);
    const Eigen::MatrixXd frames =
        values.reshaped(3 * vertices, values.size() / (3 * vertices)).cast<double>();
    double squares = 0, count = 0;
    for (Eigen::Index key = 0; key < frames.cols(); key += 10, ++count)
      squares += (player.at_key(0, key).leftCols(vertices).reshaped() - frames.col(key)).squaredNorm();
    return std::sqrt(squares / (count * static_cast<double>(vertices)));
  }
};

TEST_F(CharacterBakeTest, TheExamplesSkirtBakesPlaysAndGoesBackIntoItsCharacter) {
  json("lissom example character -o .");
  const nlohmann::json report =
      json(std::string("lissom bake scene.toml -o . --endurance 3000") + kSmallBake);
  EXPECT_LT(report["relative_error"], 0.5 * report["skinned_error"].get<double>());
  EXPECT_LT(report["runtime_disagreement"], 0.005);
  EXPECT_LT(report["bone_error"], 0.15);
  EXPECT_GT(report["contact"]["pushed_share_clear"], report["contact"]["share_clear"]);
  EXPECT_GT(report["contact"]["share_clear"], 0.99);
  EXPECT_EQ(report["endurance"]["finite"], true);
  EXPECT_EQ(report["endurance"]["asleep"], true);
  EXPECT_EQ(report["held_out"], true);
  EXPECT_GE(report["clips"].size(), 2);
  EXPECT_GT(report["swing"], std::max(0.05, report["rest_offset"].get<double>()));
  EXPECT_GT(report["rest_offset"], 0);
  EXPECT_EQ(report["uncovered_share"], 0);  // its body is whole
  const double size = report["motion_size_m"];
  const Eigen::Index vertices = report["vertices"];

  json("lissom motion scene.toml --seconds 3 --held-out -o a.csv");
  json("lissom-run model.lsm --motion a.csv -o a.npy");
  json("lissom animate scene.toml --model model.lsm --motion a.csv -o morphs.glb");
  json("lissom animate scene.toml --model model.lsm --motion a.csv --bones -o bones.glb");
  EXPECT_LT(gap("morphs.glb", "Skirt", "a.npy", vertices), 0.04 * size);
  EXPECT_LT(gap("bones.glb", "Skirt", "a.npy", vertices), 0.15 * size);
  json("lissom simulate scene.toml --motion a.csv -o b.npy");
  json("lissom animate scene.toml --motion a.csv -o simulated.glb");
  EXPECT_LT(gap("simulated.glb", "Skirt", "b.npy", vertices), 0.02 * size);

  const nlohmann::json written =
      json("lissom animate scene.toml --model model.lsm --clip run --clip jump -o clips.glb");
  EXPECT_EQ(written["clips"][0]["loops"], true);
  const GlbPlayer clips(folder / "clips.glb", "Skirt");
  EXPECT_EQ(clips.model().animations.at(1).name, "jump");
  EXPECT_GE(clips.weights(0).minCoeff(), 0);
  const Eigen::Index last = clips.weights(0).cols() - 1;
  EXPECT_LT((clips.weights(0).col(0) - clips.weights(0).col(last)).norm(), 1e-4);
  EXPECT_GT((clips.weights(0).col(0) - clips.weights(0).col(last / 2)).norm(), 0.05);

  for (const char* file : {"character.glb", "model.glb", "model-bones.glb", "morphs.glb", "bones.glb",
                           "simulated.glb", "clips.glb"})
    EXPECT_THAT(CheckedGlb(folder / file).broken_rules(), testing::IsEmpty()) << file;

  const Model model = read_model(folder / "model.lsm");
  EXPECT_EQ(GlbPlayer(folder / "model.glb", "Skirt").model().meshes.at(1).weights.size(),
            model.coefficient_count());
  EXPECT_LE(model.coefficient_count(), 192);
  Instance instance(model);
  teleport_to(instance, {});
  Eigen::Matrix3Xf points(3, model.vertex_count()), normals = points;
  const lissom_output output{
      .positions = points.data(), .normals = normals.data(), .vertex_capacity = model.vertex_count()};
  ASSERT_EQ(lissom_decode(instance.get(), &output), LISSOM_OK);
  int copies = 0;  // along the skirt's UV seam
  for (int a = 0; a < points.cols(); ++a) {
    for (int b = 0; b < a; ++b) {
      if ((points.col(a) - points.col(b)).norm() > 1e-5) continue;
      EXPECT_EQ(normals.col(a), normals.col(b));
      ++copies;
    }
  }
  EXPECT_EQ(copies, 15);
  const nlohmann::json boned = json("lissom inspect model-bones.glb");
  EXPECT_EQ(boned["parts"].size(), 3);
  EXPECT_EQ(boned["joints"].size(),
            json("lissom inspect character.glb")["joints"].size() + model.bone_count());

  const std::string character = read_file(folder / "character.glb");
  folder.write("rigid.csv", "t,x,y,z\n0,0,0,0\n1,1,0,0");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"lissom-run model.lsm --motion rigid.csv -o made", "lacks the joints 'hips'"},
      {"lissom-run model.lsm --motion character.glb -o made", "needs a skeleton CSV"},
      {"lissom animate scene.toml --model model.lsm --clip rnu -o made.glb", "'run'"},
      {"lissom animate hair.toml --model model.lsm -o made.glb", "another mesh"},
      {"lissom animate scene.toml -o character.glb", "would be replaced"},
      {"lissom eval scene.toml -o . --set character.leash=0.1", "another attachment"},
      {"lissom bake scene.toml -o made --onnx", "--onnx"},
      {"lissom bake scene.toml -o made --set \"simulation.integrator='implicit-euler'\"", "implicit Euler"}};
  for (const auto& [line, cause] : cases) {
    EXPECT_EQ(run(line), 1) << line;
    EXPECT_THAT(err, HasSubstr(cause));
    EXPECT_FALSE(std::filesystem::exists(folder / "made") || std::filesystem::exists(folder / "made.glb"))
        << line;
  }
  EXPECT_EQ(read_file(folder / "character.glb"), character);
}

TEST_F(CharacterBakeTest, APartsOwnBonesAreDrivenAndItsTrianglesLeaveTheBody) {
  write_character(folder / "a.glb",
                  [](nlohmann::json& gltf) { gltf["nodes"][7]["name"] = "<b>\"tip\", $(x)"; });
  folder.write("a.toml",
               "[mesh]\nfile = 'a.glb'\nbones = 'leftLowerArm'\nbudget = 100\n"
               "[character]\nscale = 2\n[simulation]\nstep = 0.03");
  const nlohmann::json report = json(std::string("lissom bake a.toml -o .") + kSmallBake);
  EXPECT_LT(report["relative_error"], report["skinned_error"]);
  EXPECT_EQ(report["training"]["backend"], "nodes CPU");
  EXPECT_STREQ(read_model(folder / "model.lsm").bone_name(0), "leftLowerArm");
  const nlohmann::json before = json("lissom inspect a.glb"), after = json("lissom inspect model-bones.glb");
  EXPECT_EQ(after["joints"].size(), before["joints"].size() + report["bones"].get<size_t>() - 2);
  EXPECT_LT(report["own_bone_error"], 0.3);
  EXPECT_EQ(after["triangles"], before["triangles"]);
  EXPECT_LT(after["parts"][0]["triangles"], before["parts"][0]["triangles"]);

  json("lissom motion a.toml --seconds 3 -o a.csv");
  json("lissom-run model.lsm --motion a.csv -o a.npy");
  for (const auto& [flag, share] : {std::pair{"", 0.04}, {"--bones", 0.15}}) {
    json(std::string("lissom animate a.toml --model model.lsm --motion a.csv -o b.glb ") + flag);
    EXPECT_LT(gap("b.glb", "LissomPart", "a.npy", report["vertices"]),
              share * report["motion_size_m"].get<double>())
        << flag;
  }
}

}  // namespace
}  // namespace lissom
