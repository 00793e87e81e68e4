#include <algorithm>
#include <numbers>

#include "deploy/io/input_error.h"
#include "deploy/io/motion_formats.h"
#include "deploy/io/names.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

constexpr double kHumanHeight = 1.7;  // m
constexpr const char* kCalibrationNote =
    "the first frame jumps to the second, so it is skipped as a calibration pose";

struct BvhJoint {
  std::string name;  // empty for an end site
  int parent;
  Triple offset{};
  std::vector<size_t> channels = {};  // 0 to 2 move along an axis, 3 to 5 turn about one, 6 to 8 scale
  size_t first_channel = 0;
};

struct Place {
  Pose pose;
  std::array<Triple, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  // with their scale

  Triple along_axes(const Triple& v) const {
    return added(added(scaled(axes[0], v[0]), axes[1], v[1]), axes[2], v[2]);
  }
};

Place place_on(const Place& parent, const BvhJoint& joint, const std::vector<double>& values) {
  Triple offset = joint.offset, sizes{1, 1, 1};
  Quaternion turn = Pose().rotation;
  size_t at = joint.first_channel;
  for (const size_t channel : joint.channels) {
    Triple degrees{};
    (*std::array{&offset, &degrees, &sizes}[channel / 3])[channel % 3] = values[at++];
    turn = compose(turn, from_rotation_vector(scaled(degrees, std::numbers::pi / 180)));
  }
  Place place{.pose = {.position = added(parent.pose.position, parent.along_axes(offset)),
                       .rotation = compose(parent.pose.rotation, turn)}};
  for (size_t i = 0; i < 3; ++i)
    place.axes[i] = parent.along_axes(rotate(turn, scaled(place.axes[i], sizes[i])));
  return place;
}

/// BVH declares no up axis. A skeleton that is far longer along another than along Y, with its root at no
/// height, probably stands along that one.
void note_up_axis(const std::vector<Place>& places, std::vector<std::string>& notes) {
  const auto extent = [&](size_t axis) {
    const auto [low, high] = std::ranges::minmax_element(
        places, {}, [&](const Place& place) { return place.pose.position[axis]; });
    return high->pose.position[axis] - low->pose.position[axis];
  };
  const Triple& root = places.front().pose.position;
  for (const size_t axis : {2, 0}) {
    const bool stands = root[axis] > 0.3 * extent(axis) && root[axis] < extent(axis);
    if (extent(axis) > 2 * extent(1) && (stands || std::abs(root[1]) < 0.05 * extent(axis))) {
      notes.emplace_back(axis == 2 ? "the skeleton seems to stand along Z; if so, pass --up z"
                                   : "the skeleton seems to stand along X; if so, pass --up x");
      return;
    }
  }
}

class BvhReader {
 public:
  explicit BvhReader(const std::filesystem::path& path)
      : path_(path), text_(with_plain_spaces(read_text(path))), lines_(split(text_, '\n')) {
    if (lower_case(next()) != "hierarchy") fail("not a BVH file: it must start with HIERARCHY");
    read_hierarchy();
    reach_ = longest_path();
  }

  PoseTrack read(const MotionOptions& options) {
    PoseTrack track{.file = path_, .times = {}, .poses = {}};
    for (const BvhJoint& joint : joints_) {
      if (!joint.name.empty()) track.joints.push_back(joint.name);
    }
    std::vector<const BvhJoint*> chain;
    for (int index = find_joint(options.joint, track); index >= 0; index = joints_[index].parent)
      chain.insert(chain.begin(), &joints_[index]);
    read_frames(options, track.notes, [&](double time, const std::vector<double>& values) {
      Place place;
      for (const BvhJoint* joint : chain) place = place_on(place, *joint, values);
      add_pose(track, time, place.pose);
    });
    track.stored_frames = track.poses.size();
    if (starts_with_calibration_pose(track)) {
      drop_first_pose(track);
      track.notes.emplace_back(kCalibrationNote);
    }
    return track;
  }

  BvhSkeleton read_skeleton(const MotionOptions& options) {
    BvhSkeleton skeleton;
    for (const BvhJoint& joint : joints_)
      skeleton.joints.push_back({.name = joint.name, .parent = joint.parent, .offset = {}, .local = {}});
    read_frames(options, skeleton.notes, [&](double time, const std::vector<double>& values) {
      if (skeleton.joints.front().local.times.size() * joints_.size() > kMaxJointPoses)
        fail("the clip has more than the limit of 20,000,000 joint poses");
      const std::vector<Place> places = all_places(values);
      for (size_t i = 0; i < joints_.size(); ++i) {
        const Pose parent = joints_[i].parent < 0 ? Pose() : places[joints_[i].parent].pose;
        const Quaternion back = inverse(parent.rotation);
        skeleton.joints[i].offset = scaled(joints_[i].offset, scale_);
        add_pose(skeleton.joints[i].local, time,
                 {.position = rotate(back, added(places[i].pose.position, parent.position, -1)),
                  .rotation = compose(back, places[i].pose.rotation)});
      }
    });
    if (std::ranges::any_of(skeleton.joints,
                            [&](const auto& joint) { return starts_with_calibration_pose(joint.local); })) {
      for (BvhSkeleton::Joint& joint : skeleton.joints) drop_first_pose(joint.local);
      skeleton.notes.emplace_back(kCalibrationNote);
    }
    return skeleton;
  }

 private:
  /// Calls visit(time, the channels' values) for each.
  template <class Visit>
  void read_frames(const MotionOptions& options, std::vector<std::string>& notes, const Visit& visit) {
    const double frames = labelled_number("frames");
    if (frames < 1 || frames > static_cast<double>(std::min(lines_.size(), kMaxClipFrames)))
      fail("the frame count must be from 1 to the number of rows; is the file cut short?");
    const double step = labelled_number("time");
    if (step <= 0) fail("the frame time must be positive");
    if (step * options.time_scale > 0.25)
      notes.emplace_back("its frames are more than 0.25 s apart; is --time-scale needed?");
    scale_ = options.scale ? 1 : guess_scale(notes);
    for (int frame = 0; frame < frames; ++frame) {
      const std::vector<double> values = read_frame();
      if (frame + 1 == std::min(frames, 2.0) && options.up == 'y') note_up_axis(all_places(values), notes);
      visit(step * frame, values);
    }
    const auto is_row = [&](std::string_view line) { return words(line).size() == channels_; };
    if (const auto more = std::count_if(lines_.begin() + static_cast<ptrdiff_t>(line_), lines_.end(), is_row);
        more > 0)
      notes.push_back("it holds " + std::to_string(more) +
                      " more frames than its count says, and those are left out");
  }

  void add_pose(PoseTrack& track, double time, const Pose& pose) const {
    track.times.push_back(time);
    track.poses.push_back({.position = scaled(pose.position, scale_), .rotation = pose.rotation});
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(path_, line_, cause); }

  void fill_line() {
    for (; pending_.empty(); ++line_) {
      if (line_ == lines_.size()) fail("the file ends early; is it cut short?");
      pending_ = words(lines_[line_]);
      if (!pending_.empty() && (pending_[0] == "#" || pending_[0].starts_with("//"))) pending_.clear();
      std::ranges::reverse(pending_);
    }
  }
  std::string_view next() {
    fill_line();
    const std::string_view word = pending_.back();
    pending_.pop_back();
    return word;
  }
  double to_number(std::string_view word) const {
    const double value = parse_number(word).value_or(NAN);
    if (!(std::abs(value) < 1e9)) fail(excerpt(word) + " is not a number below 1e9");
    return value;
  }
  /// After "label:", "label :" or "Frame label:".
  double labelled_number(std::string_view label) {
    std::string word = lower_case(next());
    if (word == "frame") word = lower_case(next());
    if (!word.starts_with(label)) fail("expected " + excerpt(label) + ", but found " + excerpt(word));
    std::string_view value = trim(std::string_view(word).substr(label.size()), ":");
    while (value.empty()) value = trim(next(), ":");
    return to_number(value);
  }

  void read_hierarchy() {
    int open = -1;
    for (std::string word = lower_case(next()); word != "motion"; word = lower_case(next())) {
      if (word == "root" || word == "joint" || word == "end") {
        std::string name(next());
        while (!pending_.empty() && pending_.back() != "{") name += " " + std::string(next());
        if (next() != "{") fail("expected '{' after a joint's name");
        joints_.push_back({.name = word == "end" ? "" : name, .parent = open});
        open = static_cast<int>(joints_.size()) - 1;
      } else if (open >= 0 && word == "}") {
        open = joints_[open].parent;
      } else if (open >= 0 && word == "offset") {
        for (double& value : joints_[open].offset) value = to_number(next());
      } else if (open >= 0 && word == "channels" && joints_[open].channels.empty()) {
        read_channels(joints_[open]);
      } else {
        fail("unexpected " + excerpt(word) + " in the hierarchy");
      }
    }
    if (open >= 0 || channels_ == 0) fail("the hierarchy is not closed, or has no channels");
  }

  void read_channels(BvhJoint& joint) {
    constexpr std::array<std::string_view, 9> kNames{"xposition", "yposition", "zposition",
                                                     "xrotation", "yrotation", "zrotation",
                                                     "xscale",    "yscale",    "zscale"};
    joint.first_channel = channels_;
    for (const double count = to_number(next()); static_cast<double>(joint.channels.size()) < count;
         ++channels_) {
      const std::string name = lower_case(next());
      joint.channels.push_back(std::ranges::find(kNames, name) - kNames.begin());
      if (joint.channels.back() == kNames.size()) fail("unknown channel " + excerpt(name));
    }
  }

  int find_joint(const std::string& wanted, PoseTrack& track) const {
    if (wanted.empty()) {
      track.notes.push_back("no joint is named, so the root " + excerpt(joints_.front().name) + " is used");
      return 0;
    }
    std::vector<std::string> names;
    names.reserve(joints_.size());
    for (const BvhJoint& joint : joints_) names.push_back(joint.name);
    const size_t found = find_named(path_, "joint", wanted, names);
    note_namesakes("joint", found, names, track.notes);
    return static_cast<int>(found);
  }

  /// Bones add up along it, from one end to another: a person's is foot to hand.
  double longest_path() const {
    std::vector<double> below(joints_.size());
    double longest = 0;
    for (size_t i = joints_.size(); i-- > 0;) {
      if (joints_[i].parent < 0) continue;
      double& other = below[joints_[i].parent];
      const double own = below[i] + length(joints_[i].offset);
      longest = std::max(longest, own + other);
      other = std::max(other, own);
    }
    return longest;
  }

  double guess_scale(std::vector<std::string>& notes) const {
    constexpr double kReach = 1.25;  // that path, in heights
    const double scale = reach_ > 1e-6 ? kReach * kHumanHeight / reach_ : 1;
    notes.push_back("BVH has no unit, so " + std::to_string(scale) +
                    " m is assumed, as for a person 1.7 m tall; --motion-scale changes it");
    return scale;
  }

  std::vector<double> read_frame() {
    fill_line();
    if (pending_.size() != channels_)
      fail(std::to_string(pending_.size()) + " values, but the hierarchy has " + std::to_string(channels_) +
           " channels");
    std::vector<double> values(channels_);
    for (double& value : values) value = to_number(next());
    return values;
  }

  std::vector<Place> all_places(const std::vector<double>& values) const {
    std::vector<Place> places;
    places.reserve(joints_.size());
    for (const BvhJoint& joint : joints_)
      places.push_back(place_on(joint.parent < 0 ? Place() : places[joint.parent], joint, values));
    return places;
  }

  /// Converters often put a T-pose before the capture, and often at the origin.
  bool starts_with_calibration_pose(const PoseTrack& track) const {
    constexpr size_t kFewestFrames = 5, kMostCompared = 10;
    const std::vector<Pose>& poses = track.poses;
    if (poses.size() < kFewestFrames) return false;
    const auto jumps = [&](double usual, const auto& change) {
      for (size_t i = 1; i <= kMostCompared && i + 1 < poses.size(); ++i)
        usual = std::max(usual, change(poses[i], poses[i + 1]));
      return usual > 0 && change(poses[0], poses[1]) >= 5 * usual;
    };
    return jumps(0.01,
                 [](const Pose& a, const Pose& b) {
                   return length(to_rotation_vector(compose(inverse(a.rotation), b.rotation)));
                 }) ||
           jumps(0.02 * scale_ * reach_,
                 [](const Pose& a, const Pose& b) { return length(added(a.position, b.position, -1)); });
  }

  static void drop_first_pose(PoseTrack& track) {
    track.times.erase(track.times.begin());
    track.poses.erase(track.poses.begin());
  }

  std::filesystem::path path_;
  std::string text_;
  std::vector<std::string_view> lines_;
  size_t line_ = 0;
  std::vector<std::string_view> pending_;  // the rest of the line, last word first
  std::vector<BvhJoint> joints_;
  size_t channels_ = 0;
  double reach_ = 0;  // in the file's unit
  double scale_ = 1;  // from that to the tracks'
};

}  // namespace

PoseTrack read_bvh(const std::filesystem::path& path, const MotionOptions& options) {
  return BvhReader(path).read(options);
}

BvhSkeleton read_bvh_skeleton(const std::filesystem::path& path, const MotionOptions& options) {
  return BvhReader(path).read_skeleton(options);
}

}  // namespace lissom
