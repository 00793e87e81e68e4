#include "datasets/take_store.h"

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"

namespace lissom {

constexpr size_t kPoseValues = sizeof(Pose) / sizeof(double);

void write_take(const std::filesystem::path& path, const Take& take) {
  const std::vector<Pose> poses = frames_of(take.poses);
  ArchiveWriter writer;
  writer.add("poses", std::span(poses.front().position.data(), kPoseValues * poses.size()));
  writer.add("frames", std::span(take.frames.data(), take.frames.size()));
  write_file(path, writer.finish(kTakeFile), Replaces::kOwnWork);
}

Take read_take(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  try {
    const ArchiveReader reader(bytes, kTakeFile);
    const std::vector<double> poses = reader.doubles("poses");
    const std::vector<float> frames = reader.floats("frames");
    Take take{.name = path.filename().string(), .poses = Clip(poses.size() / kPoseValues)};
    if (take.poses.empty() || frames.size() % (3 * take.poses.size()) != 0)
      throw FormatError("has inconsistent sizes");
    for (size_t i = 0; i < take.poses.size(); ++i) {
      const double* p = &poses[i * kPoseValues];
      take.poses[i] = Pose{.position = {p[0], p[1], p[2]}, .rotation = {p[3], p[4], p[5], p[6]}};
    }
    take.frames =
        Frames::Map(frames.data(), std::ssize(frames) / std::ssize(take.poses), std::ssize(take.poses));
    return take;
  } catch (const FormatError& error) {
    throw InputError(path, error.what());
  }
}

}  // namespace lissom
