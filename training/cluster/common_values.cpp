#include "training/cluster/common_values.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/hash.h"

namespace lissom {

std::string CommonValues::obtain(const std::string& name, const std::function<std::string()>& compute) const {
  if (ranks_ == nullptr) return compute();
  std::string bytes;
  if (stored_ != nullptr && stored_->contains(name)) {
    bytes = stored_->at(name);
  } else {
    if (ranks_->leads()) bytes = compute();
    ranks_->wait_for_all();  // idly, which a broadcast does not
    ranks_->broadcast(bytes);
    if (stored_ != nullptr) (*stored_)[name] = bytes;
  }
  Hash hash;
  hash.add(bytes);
  require_agreement(*ranks_, hash.value(), "the " + name);
  return bytes;
}

std::string_view CommonValues::take(std::string_view& left, uint64_t count, size_t each) {
  if (count > left.size() / each)
    throw std::runtime_error(
        "the checkpoint does not fit this scene; delete the .lsc files to train from the start");
  const std::string_view taken = left.substr(0, count * each);
  left.remove_prefix(taken.size());
  return taken;
}

void require_agreement(const Ranks& ranks, uint64_t hash, std::string_view what) {
  const std::vector<uint64_t> hashes = ranks.gather(hash);
  const auto other = std::ranges::find_if(hashes, [&](uint64_t value) { return value != hashes[0]; });
  if (other == hashes.end()) return;
  throw std::runtime_error(
      fmt::format("rank {} and rank 0 disagree on {}; give all ranks the same build, arguments and files",
                  other - hashes.begin(), what));
}

}  // namespace lissom
