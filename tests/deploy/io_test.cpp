#include "deploy/io/pose_file.h"
#include "deploy/io/trajectory_file.h"
#include "tests/support/files.h"

namespace lissom {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

class IoTest : public testing::Test {
 protected:
  PoseTrack read(const std::string& text) { return read_pose_file(folder.write("m.csv", text)); }
  auto reading(const std::string& text) {
    return [=, this] { resample(read(text), 0.1); };
  }
  TempFolder folder;
};

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST_F(IoTest, OrdinarySpellingsOfACsvReadAlike) {
  const std::string plain = "t,x,y,z\n0,0,0,0\n0.5,1.5,2,-3\n";
  for (const std::string& text :
       {plain, "\xEF\xBB\xBF" + plain, utf16(plain, true), utf16(plain, false),
        "Take 3, indoors\n\n" + plain + ",,,\n", std::string("T;X;Y;Z\r\n0;0;0;0\r\n\r\n0,5;1,5;2;-3"),
        std::string("z\ty\tx\tt\r0\t0\t0\t0\r-3\t+2\t1.5\t5e-1\r"),
        std::string("\"t\", \"x\", \"y\", \"z\",\n0, 0, 0, 0,\n\"0.5\", 1.5, 2, -3,\n")}) {
    const PoseTrack track = read(text);
    ASSERT_EQ(track.times, (std::vector{0.0, 0.5})) << text;
    EXPECT_EQ(track.poses[1].position, (Triple{1.5, 2, -3})) << text;
  }
}

TEST_F(IoTest, NamesTheLineAndCauseOfABadCsv) {
  EXPECT_THAT(reading("0,0,0,0\n"), refuses("m.csv:1:", "no header"));
  EXPECT_THAT(reading("t,x,y\n"), refuses("m.csv:1:", "'z' is missing"));
  EXPECT_THAT(reading("t,x,y,z,rx\n"), refuses("m.csv:1:", "unknown column 'rx'"));
  EXPECT_THAT(reading("t,x,y,z\n"), refuses("no poses"));
  EXPECT_THAT(reading("t,x,y,z\n0,0,0,0\n1,NaN,0,0\n"), refuses("m.csv:3:", "'NaN' in column 'x'"));
  EXPECT_THAT(reading("t,x,y,z\n0,0,0,0\n1,0,5,0,0\n"), refuses("m.csv:3:", "5 values"));
  EXPECT_THAT(reading("t,x,y,z\n# note\n#N/A,0,0,0\n1,0,0,0\n"), refuses("m.csv:3:", "'#N/A' in column 't'"));
  EXPECT_THAT(reading("t,x,y,z\n1,0,0,0\n0,0,0,0\n"), refuses("m.csv:3:", "time does not increase"));
  EXPECT_THAT(reading("t,x,y,z,qx,qy,qz,qw\n0,0,0,0,0,0,0,0\n"), refuses("m.csv:2:", "quaternion"));
  EXPECT_THAT(reading("t,x,y,z\n0,0,0,0\n1e12,0,0,0\n"), refuses("is t in seconds"));
}

TEST_F(IoTest, ResamplesFromTheFirstTimeTheShortWayRound) {
  const std::vector<Pose> clip = frames_of(
      resample(read("t,x,y,z,qx,qy,qz,qw\n7,0,0,0,0,0,0,1\n7.3999,4,0,0,0,-0.7071068,0,-0.7071068\n"), 0.1));
  ASSERT_EQ(clip.size(), 5);
  EXPECT_NEAR(clip[1].position[0], 1, 1e-3);
  EXPECT_THAT(to_rotation_vector(clip[2].rotation), Pointwise(DoubleNear(1e-3), Triple{0, M_PI / 4, 0}));
}

TEST_F(IoTest, TrajectoryIsNumpyAndAppearsOnlyWhenWhole) {
  const std::vector<float> frame{1, 2, 3};
  folder.write("a.npy", "earlier");
  TrajectoryWriter(folder / "a.npy", 2, 1).append(frame);
  EXPECT_EQ(read_file(folder / "a.npy"), "earlier");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / ""), {}), 1);

  TrajectoryWriter writer(folder / "a.npy", 1, 1);
  writer.append(frame);
  writer.commit();
  const std::string bytes = read_file(folder / "a.npy");
  EXPECT_THAT(bytes,
              testing::AllOf(testing::StartsWith("\x93NUMPY"), testing::HasSubstr("'shape': (1, 1, 3)")));
  EXPECT_EQ(bytes.substr(10 + bytes[8]), std::string(reinterpret_cast<const char*>(frame.data()), 12));
}

TEST_F(IoTest, AnUnwritablePlaceIsReported) {
  folder.write("file", "");
  EXPECT_THAT([&] { folder.write("file/below", "text"); }, refuses("below: cannot be written"));
}

}  // namespace
}  // namespace lissom
