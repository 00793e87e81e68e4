#include <bit>
#include <cstring>

#include "deploy/bench/synthetic_model.h"
#include "deploy/format/half.h"
#include "deploy/tools/player.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

ModelData tiny_model() { return synthetic_model({"tiny", 5, 2, 3, {4, 4}, {4}}); }

/// Loads from a buffer of exactly that size, so that AddressSanitizer sees any overrun.
lissom_result load(std::string_view bytes) {
  const std::vector<char> exact(bytes.begin(), bytes.end());
  return Model().load(exact.data(), exact.size());
}

TEST(Half, RoundTripsEveryFiniteValueAndRoundsToNearest) {
  for (uint32_t bits = 0; bits < 0x10000; ++bits) {
    if ((bits & 0x7C00) == 0x7C00) continue;
    ASSERT_EQ(to_half(from_half(bits)), bits);
  }
  EXPECT_EQ(to_half(1.0F), 0x3C00);
  EXPECT_EQ(to_half(-0.1F), 0xAE66);
  EXPECT_EQ(to_half(1.9999F), 0x4000);
  EXPECT_EQ(from_half(to_half(1e9F)), 65504);
}

TEST(Archive, ChecksumIsStandardCrc32) { EXPECT_EQ(crc32("123456789"), 0xCBF43926); }

TEST(ModelFile, RoundTrips) {
  const std::string bytes = serialize_model(tiny_model(), Precision::kFloat);
  EXPECT_EQ(parse_model(bytes).basis, tiny_model().basis);
  EXPECT_EQ(serialize_model(parse_model(bytes), Precision::kFloat), bytes);
}

TEST(ModelFile, EveryStoredModelIsWrittenInTheNewestVersionAndPlaysTheSame) {
  const auto played = [](const std::string& bytes) {
    Model model;
    EXPECT_EQ(model.load(bytes.data(), bytes.size()), LISSOM_OK);
    Instance instance(model);
    std::vector<float> positions(3 * lissom_model_vertex_count(model.get()));
    lissom_pose pose{.rotation = {0, 0, 0, 1}};
    for (int frame = 0; frame < 10; ++frame) {
      pose.position[0] = 0.002 * frame * frame;
      EXPECT_EQ(lissom_step(instance.get(), &pose), LISSOM_OK);
    }
    const lissom_output output{.positions = positions.data(), .vertex_capacity = positions.size() / 3};
    EXPECT_EQ(lissom_decode(instance.get(), &output), LISSOM_OK);
    return positions;
  };
  for (const char* name : {"solid-v1.lsm", "cloth-v1.lsm", "hair-v1.lsm", "paper-v1.lsm", "controls-v2.lsm",
                           "lively-v3.lsm", "strands-v3.lsm", "skirt-v4.lsm", "coarse-v5.lsm", "flap-v6.lsm",
                           "node-tail-v6.lsm", "node-skirt-v6.lsm"}) {
    const std::string stored = read_file(fixture(name)),
                      written = serialize_model(parse_model(stored), Precision::kHalf);
    EXPECT_EQ(written[4], kModelFile.version) << name;
    EXPECT_EQ(played(written), played(stored)) << name;
  }
}

TEST(ModelFile, RefusesEveryTruncationAndEveryFlippedBit) {
  std::string bytes = serialize_model(tiny_model(), Precision::kHalf);
  ASSERT_EQ(load(bytes), LISSOM_OK);
  for (size_t at = 1; at < bytes.size(); ++at)
    ASSERT_EQ(load(bytes.substr(0, at)), LISSOM_ERROR_FORMAT) << at;
  for (size_t bit = 0; bit < 8 * bytes.size(); bit += bit < 8 * kArchiveHeaderBytes ? 1 : 7) {
    std::string damaged = bytes;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
    if (damaged[4] > 0 && damaged[4] < bytes[4]) continue;  // an earlier version: see the next test
    ASSERT_NE(load(damaged), LISSOM_OK) << bit;
  }
  bytes[4] = static_cast<char>(kModelFile.version + 1);
  EXPECT_EQ(load(bytes), LISSOM_ERROR_VERSION);
}

TEST(ModelFile, AVersionThatDamageLoweredChangesNothing) {
  for (const char* name : {"controls-v2.lsm", "strands-v3.lsm", "skirt-v4.lsm", "coarse-v5.lsm"}) {
    const std::string sound = serialize_model(read_model_data(fixture(name)), Precision::kHalf);
    for (std::string damaged = sound; --damaged[4] > 0;)
      EXPECT_TRUE(serialize_model(parse_model(damaged), Precision::kHalf) == sound) << name;
  }
}

using Faults = std::vector<std::pair<const char*, void (*)(ModelData&)>>;

/// The writer checks nothing, so each fault gives a sound archive that reaches the loader's own check for it.
void expect_refusals(const ModelData& sound, const Faults& faults) {
  for (const auto& [cause, fault] : faults) {
    ModelData model = sound;
    fault(model);
    const std::string bytes = serialize_model(model, Precision::kHalf);
    EXPECT_EQ(load(bytes), LISSOM_ERROR_FORMAT) << cause;
    EXPECT_THAT([&] { parse_model(bytes); }, testing::ThrowsMessage<FormatError>(testing::EndsWith(cause)));
  }
}

TEST(ModelFile, TheLoaderRefusesEachInconsistency) {
  const Faults faults{{"time step", [](ModelData& m) { m.step = 0; }},
                      {"gravity", [](ModelData& m) { m.gravity[0] = 1e5; }},
                      {"settings", [](ModelData& m) { m.encoding = std::bit_cast<Encoding>(uint8_t{2}); }},
                      {"latent size", [](ModelData& m) { m.rest_latent.pop_back(); }},
                      {"basis size", [](ModelData& m) { m.decoder.output_center.resize(kMaxBasis + 1); }},
                      {"network inputs", [](ModelData& m) { m.integrator.input_gain.pop_back(); }},
                      {"network outputs", [](ModelData& m) { m.decoder.output_scale.pop_back(); }},
                      {"linear term", [](ModelData& m) { m.decoder.linear = {1}; }},
                      {"layer size", [](ModelData& m) { m.decoder.layers[1].weights.pop_back(); }},
                      {"layer count", [](ModelData& m) { m.decoder.layers.resize(kMaxLayers + 1); }},
                      {"residual layer", [](ModelData& m) { m.decoder.layers[0].residual = true; }},
                      {"last layer", [](ModelData& m) { m.decoder.layers.pop_back(); }},
                      {"range size", [](ModelData& m) { m.driver_range = {{0}, {1}}; }},
                      {"range order", [](ModelData& m) { m.latent_range = {{1, 1}, {0, 2}}; }},
                      {"controls", [](ModelData& m) { m.controls.stiffness = {2, 1}; }},
                      {"controls", [](ModelData& m) { m.controls.wind = 1; }},  // along world axes
                      {"moments", [](ModelData& m) { m.moments = {1}; }},
                      {"mean", [](ModelData& m) { m.mean.pop_back(); }},
                      {"basis", [](ModelData& m) { m.basis.pop_back(); }},
                      {"anchors", [](ModelData& m) { m.anchors.clear(); }},
                      {"links", [](ModelData& m) { m.links = {1, 0}; }},
                      {"links", [](ModelData& m) { m.links = {5, 0}, m.link_lengths = {1}; }},
                      {"link lengths", [](ModelData& m) { m.links = {1, 0}, m.link_lengths = {0}; }},
                      {"triangles", [](ModelData& m) { m.triangles = {0, 1, 5}; }},
                      {"not finite", [](ModelData& m) { m.mean[0] = NAN; }}};
  expect_refusals(tiny_model(), faults);
}

TEST(ModelFile, TheLoaderRefusesEachInconsistencyOfStrands) {
  const Faults faults{
      {"strands", [](ModelData& m) { m.strands.inertia.pop_back(); }},
      {"strands", [](ModelData& m) { m.strands.count = kMaxStrands + 1; }},
      {"strands", [](ModelData& m) { m.triangles = {0, 1, 2}; }},
      {"traits", [](ModelData& m) { m.strands.traits.pop_back(); }},
      {"network inputs", [](ModelData& m) { m.strands.traits.clear(); }},
      {"latent size", [](ModelData& m) { m.rest_latent.pop_back(); }},
      {"decoder", [](ModelData& m) { m.decoder.output_center = m.decoder.output_scale = {1}; }},
      {"guides", [](ModelData& m) { m.guides.pop_back(); }},
      {"guides", [](ModelData& m) { m.guides.back() = m.strands.count; }},
      {"basis", [](ModelData& m) { m.basis.pop_back(); }}};
  expect_refusals(read_model_data(fixture("strands-v3.lsm")), faults);
}

TEST(ModelFile, TheLoaderRefusesEachInconsistencyOfACoarseBody) {
  const Faults faults{{"coarse body", [](ModelData& m) { m.moments = {1}; }},
                      {"latent size", [](ModelData& m) { m.rest_latent.pop_back(); }},
                      {"latent size", [](ModelData& m) { m.coarse.nodes = kMaxCoarseNodes + 1; }},
                      {"cell count", [](ModelData& m) { --m.coarse.cells; }},
                      {"substeps", [](ModelData& m) { m.coarse.substeps = 0; }},
                      {"substeps", [](ModelData& m) { m.coarse.substeps = 1000; }},
                      {"cells", [](ModelData& m) { m.coarse.inertia.pop_back(); }},
                      {"cells", [](ModelData& m) { m.coarse.edges.pop_back(); }},
                      {"cells", [](ModelData& m) { m.coarse.laws.pop_back(); }},
                      {"cells", [](ModelData& m) { m.coarse.response.pop_back(); }},
                      {"range size", [](ModelData& m) { m.driver_range = {}; }},
                      {"network inputs", [](ModelData& m) { m.decoder.input_center.pop_back(); }}};
  expect_refusals(read_model_data(fixture("coarse-v5.lsm")), faults);
}

TEST(ModelFile, TheLoaderRefusesEachInconsistencyOfNodes) {
  const Faults faults{{"nodes", [](ModelData& m) { m.nodes.free_count = m.nodes.count() + 1; }},
                      {"nodes", [](ModelData& m) { m.nodes.arms = 2; }},
                      {"nodes", [](ModelData& m) { m.nodes.rest.pop_back(); }},
                      {"nodes", [](ModelData& m) { m.basis = {1}; }},
                      {"substeps", [](ModelData& m) { m.nodes.substeps = 1000; }},
                      {"node limits", [](ModelData& m) { m.nodes.reach = 0; }},
                      {"node links", [](ModelData& m) { m.nodes.neighbours[0] = m.nodes.count(); }},
                      {"node links", [](ModelData& m) { m.nodes.near_ends[0] = m.nodes.link_starts[1] + 1; }},
                      {"node links", [](ModelData& m) { m.nodes.link_starts.pop_back(); }},
                      {"node laws", [](ModelData& m) { m.nodes.laws.pop_back(); }},
                      {"skin", [](ModelData& m) { m.nodes.skin.entries[1] = m.skeleton.names.size(); }},
                      {"capsules", [](ModelData& m) { m.nodes.capsule_joints[0] = m.skeleton.names.size(); }},
                      {"planes", [](ModelData& m) { m.nodes.planes = {1}; }},
                      {"pose code", [](ModelData& m) { m.nodes.pose_decoder.pop_back(); }},
                      {"force network", [](ModelData& m) { m.nodes.force_basis.pop_back(); }},
                      {"network inputs", [](ModelData& m) { m.integrator.input_center.pop_back(); }},
                      {"node weights", [](ModelData& m) { m.nodes.vertices.nodes[0] = m.nodes.count(); }},
                      {"node weights", [](ModelData& m) { ++m.nodes.markers.ends.back(); }},
                      {"morph targets", [](ModelData& m) { m.nodes.morphs.pop_back(); }},
                      {"range size", [](ModelData& m) { m.coefficient_range = {}; }}};
  expect_refusals(read_model_data(fixture("node-skirt-v6.lsm")), faults);
}

TEST(ModelFile, OneThatWouldNotLoadIsNotWritten) {
  const TempFolder folder;
  ModelData model = tiny_model();
  model.basis.pop_back();
  EXPECT_THAT([&] { write_model(folder / "a.lsm", model, Precision::kHalf); }, refuses("a.lsm", "bad basis"));
  EXPECT_FALSE(std::filesystem::exists(folder / "a.lsm"));
}

TEST(ModelFile, TheOrderMustFitTheNetwork) {
  ModelData model = read_model_data(fixture("lively-v3.lsm"));
  EXPECT_EQ(model.order, 2);
  for (const int wrong : {0, 1, 3}) {
    model.order = wrong;
    EXPECT_THROW(parse_model(serialize_model(model, Precision::kHalf)), FormatError) << wrong;
  }
}

/// Each fixture is a trained model and the trajectory that it played for sway.csv when its format was
/// released.
TEST(ModelFile, StoredVersionsPlayAsTheyDid) {
  for (const std::string name : {"solid-v1", "cloth-v1", "hair-v1", "paper-v1", "lively-v3", "strands-v3",
                                 "coarse-v5", "flap-v6", "node-tail-v6"}) {
    const Model model = read_model(fixture(name + ".lsm"));
    const std::string stored = read_file(fixture(name + ".npy")).substr(128);
    std::vector<float> expected(stored.size() / sizeof(float));
    std::memcpy(expected.data(), stored.data(), stored.size());
    std::vector<float> played;
    play(model, resample(read_pose_file(fixture("sway.csv")), model.time_step()), {}, LISSOM_SPACE_WORLD,
         [&](size_t, std::span<const float> positions) {
           played.insert(played.end(), positions.begin(), positions.end());
         });
    EXPECT_THAT(played, testing::Pointwise(testing::FloatNear(3e-4F), expected)) << name;
  }
}

}  // namespace
}  // namespace lissom
