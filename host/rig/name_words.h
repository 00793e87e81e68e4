#pragma once

#include <cctype>

#include "deploy/io/text.h"

namespace lissom {

/// In lower case. A word ends at anything but a letter, and where a capital follows a small letter.
inline std::vector<std::string> name_words(std::string_view name) {
  std::string spaced;
  unsigned char last = 0;
  for (const unsigned char letter : name) {
    if (std::isupper(letter) != 0 && std::islower(last) != 0) spaced += ' ';
    spaced += std::isalpha(letter) != 0 ? static_cast<char>(letter) : ' ';
    last = letter;
  }
  const std::string folded = lower_case(spaced);
  const std::vector<std::string_view> parts = words(folded);
  return {parts.begin(), parts.end()};
}

}  // namespace lissom
