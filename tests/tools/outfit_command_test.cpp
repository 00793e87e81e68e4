#include "host/motion/motion_file.h"
#include "host/rig/character.h"
#include "tests/support/character.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

class OutfitCommandTest : public CommandFixture {
 protected:
  /// From the file's weights and the CSV's poses, one joint at a time.
  Points skinned(const Character& character, const Part& part, const std::string& csv, size_t row) {
    Points sum = 0 * part.mesh.positions;
    for (const int joint : character.joints) {
      const Eigen::VectorXd weights = part.weights.row(joint).transpose();
      if (weights.sum() == 0) continue;
      const Pose pose = joint_pose(csv, character.hierarchy.nodes[joint].name, row);
      const Eigen::Affine3d move = Eigen::Translation3d(Eigen::Vector3d(pose.position.data())) *
                                   Eigen::Quaterniond(pose.rotation.data()) * character.bind[joint].inverse();
      sum += move * part.mesh.positions * weights.asDiagonal();
    }
    return sum;
  }
  Pose joint_pose(const std::string& csv, const std::string& joint, size_t row) {
    if (!tracks_.contains(joint)) tracks_[joint] = read_motion(folder / csv, {.joint = joint});
    return tracks_[joint].poses.at(row);
  }
  static Points frame_of(const Eigen::VectorXf& values, size_t frame, Eigen::Index vertices) {
    return values.segment(3 * vertices * static_cast<Eigen::Index>(frame), 3 * vertices)
        .reshaped(3, vertices)
        .cast<double>();
  }

 private:
  std::map<std::string, PoseTrack> tracks_;
};

TEST_F(OutfitCommandTest, RoundingChangesNeitherTheSkirtsStepNorItsSlowestMode) {
  json("lissom example character -o .");
  for (const char* leash : {"0.28", "0.1"}) {
    const std::string preview = fmt::format("lissom preview scene.toml --set character.leash={}", leash);
    const nlohmann::json usual = json(preview);
    for (const std::string scale : {"1.0000001", "1.000001", "0.999999", "0.9999"}) {
      const nlohmann::json nudged = json(fmt::format("{} --set character.scale={}", preview, scale));
      EXPECT_EQ(nudged["step_s"], usual["step_s"]) << leash << " " << scale;
      EXPECT_NEAR(nudged["slowest_mode_hz"], usual["slowest_mode_hz"], 0.05) << leash << " " << scale;
    }
  }
}

TEST_F(OutfitCommandTest, TheExamplesSkirtSwingsOnItsLeashAndKeepsTheThighsIn) {
  json("lissom example character -o .");
  const nlohmann::json result = json("lissom simulate scene.toml --motion play.csv --rate 30 -o a.npy");
  json("lissom motion scene.toml --motion play.csv -o even.csv");
  const Character character = make_character(read_rig_file(folder / "character.glb"));
  const Part& skirt = character.parts[1];
  const int count = skirt.mesh.vertex_count();
  ASSERT_EQ(result["vertices"], count);
  const Eigen::VectorXf values = trajectory("a.npy");
  double furthest = 0;
  int pierced = 0;
  for (size_t frame = 0; frame < result["frames"]; ++frame) {
    const Points x = frame_of(values, frame, count);
    const Eigen::VectorXd stray = (x - skinned(character, skirt, "even.csv", frame)).colwise().norm();
    EXPECT_LT(stray.head(49).maxCoeff(), 1e-4);
    furthest = std::max(furthest, stray.maxCoeff());
    for (const std::string side : {"left", "right"}) {
      const Eigen::Vector3d hip(joint_pose("even.csv", side + "UpperLeg", frame).position.data());
      const Eigen::Vector3d knee(joint_pose("even.csv", side + "LowerLeg", frame).position.data());
      pierced += int{std::ranges::any_of(skirt.mesh.triangles, [&](const Face& face) {
        const Eigen::Vector3d along =
            Eigen::Matrix3d(x(Eigen::all, face).colwise() - hip).inverse() * (knee - hip);
        return along.minCoeff() >= 0 && along.sum() >= 1;
      })};
    }
  }
  EXPECT_GT(furthest, 0.15);
  EXPECT_LT(furthest, 1.1 * json("lissom preview scene.toml")["leash_m"].get<double>());
  EXPECT_LE(pierced, 1);
}

TEST_F(OutfitCommandTest, AFilledPartsSeamIsExactBetweenStepsToo) {
  write_character(folder / "a.glb");
  folder.write("a.toml",
               "[mesh]\nfile = 'a.glb'\nbones = 'leftLowerArm'\nbudget = 150\n[simulation]\nstep = 0.03");
  json("lissom motion a.toml --seconds 1.5 --rate 24 -o a.csv");
  const nlohmann::json result = json("lissom simulate a.toml --motion a.csv --rate 24 -o a.npy");
  const Character character = make_character(read_rig_file(folder / "a.glb"));
  const Points x = frame_of(trajectory("a.npy"), 31, result["vertices"]);
  const Points body = skinned(character, character.parts[0], "a.csv", 31);
  int on_skin = 0;
  for (const auto& point : x.colwise())
    on_skin += int{(body.colwise() - point).colwise().norm().minCoeff() < 1e-5};
  EXPECT_GE(on_skin, 17);
  EXPECT_LT(on_skin, x.cols() / 2);
}

TEST_F(OutfitCommandTest, InitOffersChoicesAndKeepsNamesAsText) {
  write_character(folder / "a.glb", [](nlohmann::json& gltf) {
    gltf["nodes"][19]["name"] = "Hair \"1\"\n[mesh] $(x)";
    gltf["nodes"][4]["name"] = "head\\\"\n#";
    gltf["nodes"][10]["name"] = "Tail_01";
  });
  const nlohmann::json offered = json("lissom init a.glb --kind rods -o whole.toml");
  EXPECT_EQ(offered["suggested_parts"], nlohmann::json({"Skirt", "Hair \"1\"\n[mesh] $(x)"}));
  EXPECT_EQ(offered["suggested_bones"], nlohmann::json({"Tail_01"}));
  EXPECT_THAT(err, testing::HasSubstr("--part Skirt, --part 'Hair \"1\"?[mesh] $(x)'"));

  const nlohmann::json hair = json("lissom init a.glb --part \"$(printf 'Hair \"1\"\\n[mesh] $(x)')\"");
  EXPECT_EQ(hair["vertices"], 486);
  EXPECT_EQ(hair["warnings"], nlohmann::json::array());
  json("lissom motion scene.toml --seconds 0.5 -o a.csv");
  json("lissom animate scene.toml --motion a.csv -o hair.glb");
  EXPECT_EQ(json("lissom inspect hair.glb")["parts"][2]["vertices"], 486);
}

TEST_F(OutfitCommandTest, MotionPastALimitIsRefusedBeforeItIsMade) {
  json("lissom example character -o .");
  for (const auto& [line, cause] :
       {std::pair{"bake scene.toml -o a --set motion.frames=1000000", "1000000 frames of 720 vertices"},
        {"motion scene.toml --seconds 600 --rate 10000 -o a.csv", "the limit of 2 GiB"}}) {
    // Making either would need more memory than that.
    EXPECT_EQ(run(fmt::format("ulimit -d 1000000; lissom {} --threads 1", line)), 1) << line;
    EXPECT_THAT(err, testing::HasSubstr(cause));
  }
}

TEST_F(OutfitCommandTest, AJointMayHaveTheNameOfAColumn) {
  for (const std::string name : {"Position", "P", "t", "Rotation", "wind", "x (m)"}) {
    write_character(folder / "a.glb", [&](nlohmann::json& gltf) { gltf["nodes"][4]["name"] = name; });
    folder.write("a.toml", "[mesh]\nfile = 'a.glb'\npart = 'Skirt'");
    json("lissom motion a.toml --seconds 0.2 -o a.csv");
    EXPECT_GT(read_motion(folder / "a.csv", {.joint = name}).poses.front().position[1], 1.3) << name;
    json(fmt::format("lissom-run '{}' --motion a.csv -o a.npy", fixture("skirt-v4.lsm").string()));
  }
}

TEST_F(OutfitCommandTest, BadRequestsWriteNothing) {
  write_character(folder / "a.glb");
  folder.write("b.toml", "[mesh]\nfile = 'a.glb'\npart = 'Skirt'");
  folder.write("rigid.csv", "t,x,y,z\n0,0,0,0\n1,1,0,0");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"init a.glb --part Skrit -o made", "'Skirt'"},
      {"init a.glb --bones haed -o made", "'head'"},
      {"init a.glb --part Skirt --library none.glb -o made", "none.glb: no such file"},
      {"init a.glb --on rigid.csv -o made", "is no character"},
      {"simulate b.toml --motion rigid.csv -o made", "lacks the joints 'hips', 'leftUpperLeg'"}};
  for (const auto& [line, cause] : cases) {
    EXPECT_EQ(run("lissom " + line), 1) << line;
    EXPECT_THAT(err, testing::HasSubstr(cause));
    EXPECT_FALSE(std::filesystem::exists(folder / "made")) << line;
  }
}

}  // namespace
}  // namespace lissom
