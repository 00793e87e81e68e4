#include "tests/host/rigged_sample.h"
#include "tests/support/command.h"

namespace lissom {
namespace {

using testing::HasSubstr;

using CharacterCommandTest = CommandFixture;

TEST_F(CharacterCommandTest, InspectListsPartsJointsAndClips) {
  folder.write("a.vrm", rigged_sample().dump());
  const nlohmann::json facts = json("lissom inspect a.vrm");
  EXPECT_EQ(facts["vertices"], 6);
  EXPECT_EQ(facts["parts"][1],
            nlohmann::json::parse(R"({"name": "Badge", "mesh": "triangle", "materials": ["silk"],
    "vertices": 3, "triangles": 1, "skinned": false, "joint": "Arm", "min": [0, 1, 0], "max": [1, 3, 0]})"));
  EXPECT_EQ(
      facts["joints"][1],
      nlohmann::json::parse(R"({"name": "Arm", "parent": "Root", "position": [0, 1, 0], "weight": 4.75})"));
  EXPECT_EQ(facts["clips"], nlohmann::json::parse(R"([{"name": "Wave", "seconds": 1.5}])"));
}

TEST_F(CharacterCommandTest, ANameStaysOnItsLine) {
  nlohmann::json gltf = rigged_sample();
  gltf["nodes"][2]["name"] = "Arm\n\x1b[2J";
  folder.write("a.gltf", gltf.dump());
  ASSERT_EQ(run("lissom inspect a.gltf"), 0) << err;
  EXPECT_THAT(out, HasSubstr(R"(  "Arm\n\u001b[2J"  parent "Root")"));
}

TEST_F(CharacterCommandTest, ABrokenRigDoesNotHideTheMesh) {
  nlohmann::json gltf = rigged_sample();
  gltf["extensions"]["VRM"]["humanoid"]["humanBones"] = 3;
  folder.write("a.gltf", gltf.dump());
  const nlohmann::json facts = json("lissom inspect a.gltf");
  EXPECT_EQ(facts["vertices"], 6);
  EXPECT_THAT(facts["notes"].back(), HasSubstr("VRM.humanoid.humanBones is not a list"));
}

TEST_F(CharacterCommandTest, AFileOfClipsAloneIsAMotion) {
  const nlohmann::json facts = json("lissom inspect " + fixture("cases/clip.vrma").string());
  EXPECT_EQ(facts["type"], "motion");
  EXPECT_EQ(facts["joints"][0]["humanoid"], "hips");
}

}  // namespace
}  // namespace lissom
