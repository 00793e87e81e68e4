#include "host/rig/bone_name.h"

#include <map>

#include "host/rig/name_words.h"

namespace lissom {
namespace {

/// For each word that rigs use, what it means.
const std::map<std::string, std::string, std::less<>>& bone_words() {
  static const auto kWords = [] {
    std::map<std::string, std::string, std::less<>> meanings;
    for (const auto& [meaning, spellings] : {std::pair{"left", "left l lft lf lt"},
                                             {"right", "right r rgt rt"},
                                             {"Upper", "upper up"},
                                             {"Lower", "lower low lo fore"},
                                             {"", "base joint jnt bone"},
                                             {"Hip", "hip hips pelvis"},
                                             {"Spine", "spine"},
                                             {"Neck", "neck"},
                                             {"Head", "head"},
                                             {"Clavicle", "clavicle clav collar scapula"},
                                             {"Shoulder", "shoulder shldr"},
                                             {"Arm", "arm"},
                                             {"UpperArm", "humerus bicep"},
                                             {"LowerArm", "elbow radius"},
                                             {"Hand", "hand wrist"},
                                             {"Leg", "leg"},
                                             {"UpperLeg", "thigh femur"},
                                             {"LowerLeg", "shin calf knee tibia"},
                                             {"Foot", "foot ankle"},
                                             {"Toes", "toe toes ball"}}) {
      for (const std::string_view spelling : words(spellings)) meanings.emplace(spelling, meaning);
    }
    return meanings;
  }();
  return kWords;
}

std::string in_english(std::string name) {
  // A word comes before those that it holds.
  for (const auto& [japanese, english] : {std::pair<std::string_view, std::string_view>{"下半身", " pelvis "},
                                          {"上半身", " spine "},
                                          {"足首", " ankle "},
                                          {"手首", " wrist "},
                                          {"つま先", " toe "},
                                          {"足先", " toe "},
                                          {"ひざ", " knee "},
                                          {"膝", " knee "},
                                          {"ひじ", " elbow "},
                                          {"肘", " elbow "},
                                          {"腕", " arm "},
                                          {"肩", " clavicle "},
                                          {"足", " thigh "},
                                          {"首", " neck "},
                                          {"頭", " head "},
                                          {"左", " left "},
                                          {"右", " right "}}) {
    for (size_t at = name.find(japanese); at != std::string::npos; at = name.find(japanese, at))
      name.replace(at, japanese.size(), english);
  }
  if (std::ranges::any_of(name, [](unsigned char letter) { return letter > 0x7F; })) name += " foreign";
  return name;
}

/// The meanings of a word, or of several that are run together, as in "lupperarm". Empty unless all are
/// known.
std::vector<std::string> meanings_of(std::string_view word, bool first = true) {
  constexpr size_t kLongest = 24;
  for (size_t size = word.size(); size > 0 && word.size() <= kLongest; --size) {
    const auto known = bone_words().find(word.substr(0, size));
    if (known == bone_words().end() || (size == 1 && !first && word.size() > 1)) continue;
    if (size == word.size()) return {known->second};
    if (std::vector<std::string> rest = meanings_of(word.substr(size), false); !rest.empty()) {
      rest.insert(rest.begin(), known->second);
      return rest;
    }
  }
  return {};
}

}  // namespace

BoneName parse_bone_name(std::string_view name) {
  BoneName bone;
  std::string half;
  for (const std::string& word : name_words(in_english(std::string(without_namespace(name))))) {
    const std::vector<std::string> meanings = meanings_of(word);
    if (meanings.empty()) bone.other_words.insert(word);
    for (const std::string& meaning : meanings) {
      if (meaning == "left" || meaning == "right") {
        bone.side = meaning;
      } else if (meaning == "Upper" || meaning == "Lower") {
        half = meaning;
      } else if (bone.part.empty() || ((bone.part == "Arm" || bone.part == "Leg") && !meaning.empty())) {
        bone.part = meaning;  // "Leg_Knee" is a knee
      } else if (!meaning.empty() && meaning != "Arm" && meaning != "Leg") {
        bone.other_words.insert(word);
      }
    }
  }
  if (bone.part == "Arm" || bone.part == "Leg") {
    bone.part.insert(0, half);
  } else if (!half.empty()) {
    bone.other_words.insert(half);
  }
  return bone;
}

}  // namespace lissom
