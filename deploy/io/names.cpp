#include "deploy/io/names.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "deploy/io/input_error.h"
#include "deploy/io/text.h"

namespace lissom {
namespace {

/// With `anywhere`, `a` may stand for any part of `b`.
size_t edits_between(std::string_view a, std::string_view b, bool anywhere) {
  std::vector<size_t> row(b.size() + 1);
  if (!anywhere) std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      diagonal =
          std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])}));
    }
  }
  return anywhere ? std::ranges::min(row) : row.back();
}

/// Users leave out a rig's prefixes, so those do not count against a name.
std::vector<std::string> nearest_names(const std::string& wanted, const std::vector<std::string>& names,
                                       size_t count) {
  constexpr size_t kLongest = 200;  // letters that are compared
  const std::string folded = lower_case(wanted.substr(0, kLongest));
  std::vector<std::tuple<size_t, size_t, std::string>> ranked;
  for (const std::string& name : names) {
    const std::string other = lower_case(name.substr(0, kLongest));
    ranked.emplace_back(edits_between(folded, other, true), edit_distance(folded, other), name);
  }
  std::ranges::sort(ranked);
  std::vector<std::string> nearest(count);
  for (size_t i = 0; i < count; ++i) nearest[i] = std::get<std::string>(ranked[i]);
  return nearest;
}

}  // namespace

size_t edit_distance(std::string_view a, std::string_view b) { return edits_between(a, b, false); }

size_t find_named(const std::filesystem::path& path, const std::string& what, const std::string& wanted,
                  const std::vector<std::string>& names) {
  constexpr size_t kMostListed = 5;
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, lower_case(wanted), lower_case);
  if (found != names.end()) return found - names.begin();
  std::vector<std::string> offered = names;
  std::erase(offered, "");
  const bool many = offered.size() > kMostListed;
  std::string cause = "has no " + what + " " + excerpt(wanted) +
                      (many ? "; the nearest of its " + std::to_string(offered.size()) + " are" : "; it has");
  if (many) offered = nearest_names(wanted, offered, kMostListed);
  for (const std::string& name : offered) cause += " " + excerpt(name);
  throw InputError(path, cause);
}

void note_namesakes(const std::string& what, size_t chosen, const std::vector<std::string>& names,
                    std::vector<std::string>& notes) {
  if (const auto count = std::ranges::count(names, names[chosen]); count > 1) {
    const auto place =
        1 + std::count(names.begin(), names.begin() + static_cast<ptrdiff_t>(chosen), names[chosen]);
    notes.push_back(std::to_string(count) + " " + what + "s are named " + excerpt(names[chosen]) +
                    ", and number " + std::to_string(place) + " of those is used");
  }
}

}  // namespace lissom
