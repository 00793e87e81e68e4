#pragma once

#include <set>
#include <string>

namespace lissom {

/// What a joint's name says of its place in a body.
struct BoneName {
  std::string side;  // "left", "right" or empty
  /// A role without its side, such as "UpperLeg" or "Head", or else "Arm", "Leg", "Hip" or "Clavicle", which
  /// rigs use in several senses, as they do "Shoulder". Empty if the name has no such word.
  std::string part;
  std::set<std::string> other_words;  // such as a rig's prefix, or "twist"
};

/// It knows the English and Latin words of the usual tools in any order, and MMD's Japanese ones.
BoneName parse_bone_name(std::string_view name);

/// Without what a tool puts before ':' or '|', such as "mixamorig1:".
inline std::string_view without_namespace(std::string_view name) {
  return name.substr(name.find_last_of(":|") + 1);
}

}  // namespace lissom
