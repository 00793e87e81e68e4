#include "training/train/skeleton_rows.h"

#include <ATen/ops/arange.h>

#include "host/driver/skinning.h"

namespace lissom {
namespace {

Tensor row_field(const Tensor& drivers, size_t byte_offset) {
  return drivers.select(1, static_cast<int64_t>(byte_offset / sizeof(float)));
}

}  // namespace

void SkeletonRows::add(const Rigging& rigging, const Takes& takes, const Tensor& drivers) {
  const int64_t first = empty() ? 0 : drivers_.size(0);
  row_field(drivers, offsetof(DriverRow, number)).copy_(at::arange(first, first + drivers.size(0)));
  Tensor skinning = at::empty({drivers.size(0), 3L * rigging.view().skinning_size()});
  float* value = skinning.data_ptr<float>();
  for (const Take& take : takes) {
    for (const DriverPose& pose : take.poses) {
      for (const auto& [x, y, z] : skinning_matrices(rigging, pose)) {
        for (const double part : {x, y, z}) *value++ = static_cast<float>(part);
      }
    }
  }
  skinning = skinning.to(drivers.device());
  skinning_ = empty() ? skinning : at::cat({skinning_, skinning});
  drivers_ = empty() ? drivers : at::cat({drivers_, drivers});
}

Tensor SkeletonRows::shifted(const Tensor& drivers, int steps) const {
  const Tensor room =
      row_field(drivers, steps < 0 ? offsetof(DriverRow, earlier) : offsetof(DriverRow, later));
  const Tensor rows = row_field(drivers, offsetof(DriverRow, number))
                          .add(room.clamp_max(std::abs(steps)), steps < 0 ? -1 : 1);
  return drivers_.index_select(0, rows.to(at::kLong));
}

Tensor SkeletonRows::skinning(const Tensor& drivers) const {
  return skinning_.index_select(0, row_field(drivers, offsetof(DriverRow, number)).to(at::kLong));
}

}  // namespace lissom
