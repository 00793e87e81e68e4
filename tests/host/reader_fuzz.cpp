// libFuzzer's entry for every mesh, rig, clip, motion and material reader, run from the repository's root.
// The input's first line is the file's extension.

#include <unistd.h>

#include <fstream>
#include <numeric>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "host/mesh/mesh.h"
#include "host/motion/clip_file.h"
#include "host/motion/motion_file.h"
#include "tests/host/format_samples.h"
#include "tests/host/rigged_sample.h"

namespace {

namespace fs = std::filesystem;

void put(const fs::path& path, std::string_view bytes) { std::ofstream(path, std::ios::binary) << bytes; }

template <class Read>
void allow_refusal(const Read& read) {
  try {
    read();
  } catch (const lissom::InputError& error) {
    if (error.what()[0] == '\0') std::abort();
  }
}

/// With all of the file's joints.
lissom::SkeletonDriver driver_of(const fs::path& path) {
  lissom::SkeletonDriver driver{
      .skeleton = lissom::make_skeleton(lissom::make_character(lissom::read_rig_file(path)))};
  driver.joints.resize(driver.skeleton.size());
  std::iota(driver.joints.begin(), driver.joints.end(), 0);
  driver.swings.resize(driver.joints.size());
  return driver;
}

}  // namespace

/// Writes the seeds into the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  const fs::path corpus = (*arguments)[*count - 1];
  if (!fs::is_directory(corpus)) return 0;
  for (const auto& [name, bytes] : lissom::format_samples())
    put(corpus / name, fs::path(name).extension().string() + "\n" + bytes);
  for (const char* folder : {"tests/fixtures/cases", "tests/fixtures/rigs"}) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
      if (entry.path().stem() == "lfs_pointer" || entry.file_size() > 50'000) continue;
      put(corpus / entry.path().filename(),
          entry.path().extension().string() + "\n" + lissom::read_file(entry.path()));
    }
  }
  put(corpus / "tetgen", ".node\n4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n|1 4 0\n1 1 2 3 4\n");
  put(corpus / "rig", ".vrm\n" + lissom::rigged_sample().dump());
  put(corpus / "skeleton", ".csv\nt,a.x,a.y,a.z,b.x,b.y,b.z\n0,0,0,0,1,1,1\n");
  put(corpus / "stride", ".csv\n" + lissom::read_file("tests/fixtures/stride.csv"));
  put(corpus / "library", ".mtl\nnewmtl a\nKd 1 0 0\nd 0.5\nmap_Kd -s 1 1 1 a.png\n");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const std::string extension(bytes.substr(0, bytes.find('\n')));
  const bool plain = extension.size() > 1 && extension.size() < 6 &&
                     extension.find_first_not_of("abcdefghijklmnopqrstuvwxyz", 1) == std::string::npos;
  if (!plain || extension[0] != '.' || extension.size() == size) return -1;
  bytes.remove_prefix(extension.size() + 1);
  const fs::path path = fs::temp_directory_path() / ("fuzz-" + std::to_string(getpid()) + extension);
  const size_t split = extension == ".node" ? bytes.find('|') : std::string_view::npos;
  if (split != std::string_view::npos) put(fs::path(path).replace_extension(".ele"), bytes.substr(split + 1));
  put(path, bytes.substr(0, split));

  if (lissom::is_mesh_file(path)) allow_refusal([&] { lissom::surface_triangles(lissom::read_mesh(path)); });
  if (lissom::is_scene_file(path))
    allow_refusal([&] { lissom::read_skeleton_poses(path, driver_of(path), {}); });
  if (lissom::is_clip_file(path) || extension == ".csv") {  // on another rig
    static const lissom::SkeletonDriver kSample = driver_of("tests/fixtures/cases/avatar.vrm");
    allow_refusal([&] { lissom::read_skeleton_poses(path, kSample, {}); });
  }
  if (extension == ".mtl") {
    std::vector<std::string> notes;
    lissom::read_material_library(path, notes);
  } else if (!lissom::is_mesh_file(path) || lissom::is_scene_file(path)) {
    allow_refusal([&] {
      const lissom::PoseTrack track = lissom::read_motion(path, {});
      lissom::resample(track, std::max(1e-3, (track.times.back() - track.times.front()) / 20));
    });
  }
  return 0;
}
