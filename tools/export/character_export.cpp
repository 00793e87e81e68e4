#include "tools/export/character_export.h"

#include "deploy/driver/joint_move.h"
#include "deploy/io/pose_file.h"
#include "deploy/runtime/instance.h"
#include "deploy/tools/player.h"
#include "host/driver/skinning.h"
#include "host/motion/clip_file.h"
#include "tools/export/flipbook.h"
#include "training/bones/bone_skin.h"
#include "training/nodes/node_morphs.h"
#include "training/nodes/node_store.h"

namespace lissom {
namespace {

constexpr int kMostRecordedVectors = 96;
constexpr Eigen::Index kValuesOfABone = 7;

/// By the skeleton's joints, and then by those generated bones. The frame's joint gets what is left.
SkinWeights skin_matrix(const SkeletonDriver& driver, const Rigging& rigging, float SkinWeight::* kind,
                        const BoneWeights& generated = {}, size_t bones = 0) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int v = 0; v < std::ssize(rigging.vertices); ++v) {
    const auto add = [&](int row, double weight) {
      entries.emplace_back(row, v, weight);
      entries.emplace_back(driver.joints.front(), v, -weight);
    };
    entries.emplace_back(driver.joints.front(), v, 1);
    for (const SkinWeight& entry : rigging.weights_of(v)) add(driver.joints[entry.joint + 1], entry.*kind);
    for (size_t i = 0; bones > 0 && i < generated[v].size(); ++i)
      add(driver.skeleton.size() + generated[v][i].bone, generated[v][i].weight);
  }
  SkinWeights skin(driver.skeleton.size() + static_cast<Eigen::Index>(bones), std::ssize(rigging.vertices));
  skin.setFromTriplets(entries.begin(), entries.end());
  return skin;
}

Eigen::VectorXf on_character(const WornPart& part, const Points& in_frame) {
  return (in_frame.colwise() + part.outfit.origin()).reshaped().cast<float>();
}

void add_morphed_part(CharacterGlb& glb, const WornPart& part, const Rigging& rigging, const Points& base,
                      std::vector<Eigen::VectorXf> targets) {
  glb.replace_part({.mesh = part.body.visible(),
                    .base = on_character(part, base),
                    .targets = std::move(targets),
                    .usual_weight = 0.2F,
                    .skin = skin_matrix(part.outfit.driver, rigging, &SkinWeight::carrying)});
}

/// They come before the generated ones.
ptrdiff_t own_bone_count(const ModelData& model) {
  return std::ranges::count_if(model.skeleton.bones.names, [&](const std::string& name) {
    return std::ranges::count(model.skeleton.names, name) > 0;
  });
}

/// A part that its own bones drive stays as the artist made it.
void add_model_part(CharacterGlb& glb, const WornPart& part, const ModelData& model, Deformer deformer) {
  const BoneData& bones = model.skeleton.bones;
  const SkeletonDriver& driver = part.outfit.driver;
  if (deformer == Deformer::kMorphTargets) {
    const Model runtime = load_model(model, Precision::kHalf);
    const auto count = static_cast<Eigen::Index>(model.coefficients());
    const RowMatrix basis = model.nodes.empty()
                                ? RowMatrix::Map(model.basis.data(), std::ssize(model.mean), count)
                                : morph_basis(model);
    std::vector<Eigen::VectorXf> targets(2 * count);
    for (Eigen::Index i = 0; i < 2 * count; ++i) targets[i] = basis.col(i / 2) / runtime.get()->morph_gain[i];
    add_morphed_part(glb, part, visible_rigging_of(model, part.body), settled_vertices(model),
                     std::move(targets));
  } else if (const ptrdiff_t own = own_bone_count(model); own < std::ssize(bones.names)) {
    BoneSkin skin = bone_skin_of(model, part.body);
    for (std::vector<BoneWeight>& entries : skin.weights) {
      for (BoneWeight& entry : entries) entry.bone -= static_cast<int>(own);
    }
    glb.add_bones({bones.names.begin() + own, bones.names.end()},
                  {bones.bind.begin() + own, bones.bind.end()});
    glb.replace_part({.mesh = part.body.visible(),
                      .base = on_character(part, skin.rest),
                      .skin = skin_matrix(driver, skin.others, &SkinWeight::weight, skin.weights,
                                          bones.names.size() - own)});
  }
}

/// `poses` has each of the model's bones in the driver's frame. With none, generated bones ride on the frame.
void pose_bones(const SkeletonDriver& driver, const ModelData& model, const Eigen::VectorXf& poses,
                SkeletonPose& skeleton_pose) {
  const Skeleton& skeleton = driver.skeleton;
  const BoneData& bones = model.skeleton.bones;
  const Pose frame = skeleton_pose[driver.joints.front()];
  const size_t own_count = own_bone_count(model);
  std::map<std::string, Pose> own;
  for (size_t bone = 0; bone < bones.names.size(); ++bone) {
    Pose local{.position = added(bones.bind[bone].position, model.skeleton.bind[0].position, -1)};
    if (poses.size() > 0) {
      const float* v = poses.data() + kValuesOfABone * bone;
      local = since_bind({.position = {v[0], v[1], v[2]}, .rotation = normalized({v[3], v[4], v[5], v[6]})},
                         bones.bind[bone]);
    }
    const Pose world{.position = added(frame.position, rotate(frame.rotation, local.position)),
                     .rotation = compose(frame.rotation, local.rotation)};
    (bone >= own_count ? skeleton_pose.emplace_back() : own[bones.names[bone]]) = world;
  }
  // Beside generated bones, the own ones carry only the seam, and keep their animation.
  if (poses.size() == 0 || own_count < bones.names.size()) return;
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    const int parent = skeleton.parents[joint];
    if (own.contains(skeleton.names[joint])) {
      skeleton_pose[joint] = own[skeleton.names[joint]];
    } else if (driver.swings[joint] && parent >= 0 && std::ranges::count(driver.joints, joint) == 0) {
      skeleton_pose[joint] = skeleton.carried(joint, parent, skeleton_pose[parent]);
    }
  }
}

/// Writes the model's output for one step as a column.
void record_output(const Instance& instance, const DriverPose& pose, Deformer deformer, Eigen::Index frame,
                   Eigen::MatrixXf& steps) {
  if (deformer == Deformer::kMorphTargets) {
    instance.decode_coefficients(steps.col(frame).data(), steps.rows());
    return;
  }
  Eigen::Index row = 0;
  for (const auto& [position, rotation] : bones_in_frame(instance, pose)) {
    steps.block<3, 1>(row, frame) = Eigen::Vector3d(position.data()).cast<float>();
    auto turn = steps.block<4, 1>(row + 3, frame) = Eigen::Vector4d(rotation.data()).cast<float>();
    // One sign throughout, so that columns can be blended.
    if (frame > 0 && turn.dot(steps.block<4, 1>(row + 3, 0) + steps.block<4, 1>(row + 3, frame - 1)) < 0)
      turn *= -1;
    row += kValuesOfABone;
  }
}

}  // namespace

CharacterGlb playable_character(const WornPart& part, const ModelData& model, Deformer deformer) {
  const SkeletonDriver& driver = part.outfit.driver;
  CharacterGlb glb(part.scene, part.outfit);
  add_model_part(glb, part, model, deformer);
  if (!is_gltf_file(driver.skeleton.file()) && !driver.skeleton.hierarchy.animations.empty()) {
    const ClipFile file(driver.skeleton.file(), driver, {});
    for (size_t clip = 0; clip < file.clip_names().size(); ++clip) {
      SkeletonTrack track = file.read(clip, 30, ClipFile::kWhole);
      for (SkeletonPose& skeleton_pose : track.poses) {
        if (deformer == Deformer::kBones) pose_bones(driver, model, {}, skeleton_pose);
      }
      glb.add_clip(track);
    }
  }
  return glb;
}

size_t write_played_character(const std::filesystem::path& path, const WornPart& part, const ModelData& model,
                              Deformer deformer, const std::vector<Performance>& clips, const Takes& takes) {
  CharacterGlb glb(part.scene, part.outfit);
  glb.drop_clips();
  add_model_part(glb, part, model, deformer);
  const Model runtime = load_model(model, Precision::kHalf);
  const bool morphs = deformer == Deformer::kMorphTargets;
  size_t limited = 0;
  for (size_t i = 0; i < clips.size(); ++i) {
    const Clip& poses = takes[i].poses;
    Eigen::MatrixXf steps(morphs ? runtime.coefficient_count() : kValuesOfABone * runtime.bone_count(),
                          poses.size());
    limited += step_through(runtime, poses, takes[i].controls, [&](size_t frame, const Instance& instance) {
      record_output(instance, poses[frame], deformer, static_cast<Eigen::Index>(frame), steps);
    });
    const Eigen::MatrixXf keys = clips[i].at_keys(steps);
    SkeletonTrack track = clips[i].keys();
    for (Eigen::Index key = 0; key < keys.cols() && !morphs; ++key)
      pose_bones(part.outfit.driver, model, keys.col(key), track.poses[key]);
    glb.add_clip(track, morphs ? keys : Eigen::MatrixXf());
  }
  glb.write(path);
  return limited;
}

double write_recorded_character(const std::filesystem::path& path, const WornPart& part,
                                const std::vector<Performance>& clips, const Takes& takes) {
  const Rigging& rigging = *part.body.visible_rigging;
  const Eigen::VectorXd freedom = part.body.visible_freedom();
  const Points& rest = part.body.visible().positions;
  Frames all(rest.size(), 0);
  for (size_t i = 0; i < clips.size(); ++i) {
    Frames steps(rest.size(), takes[i].frames.cols());
    for (Eigen::Index frame = 0; frame < steps.cols(); ++frame) {
      const Points bound = before_carrying(rigging, skinning_matrices(rigging, takes[i].poses[frame]),
                                           frame_points(takes[i], frame));
      steps.col(frame) = (rest + (bound - rest) * freedom.cwiseSign().asDiagonal()).reshaped().cast<float>();
    }
    const Frames keys = clips[i].at_keys(steps);
    all.conservativeResize(Eigen::NoChange, all.cols() + keys.cols());
    all.rightCols(keys.cols()) = keys;
  }
  const Pca book = make_flipbook(std::move(all), kMostRecordedVectors);
  const BlendShapes shapes(book);
  CharacterGlb glb(part.scene, part.outfit);
  glb.drop_clips();
  add_morphed_part(glb, part, *part.body.visible_rigging, book.mean.cast<double>().reshaped(3, rest.cols()),
                   shapes.offsets);
  Eigen::Index first = 0;
  for (const Performance& clip : clips) {
    const auto count = std::ssize(clip.keys().times);
    glb.add_clip(clip.keys(), shapes.weights.middleCols(first, count));
    first += count;
  }
  glb.write(path);
  return book.truncation_error(static_cast<int>(book.basis.cols()));
}

}  // namespace lissom
