#pragma once

#include "deploy/io/motion_options.h"
#include "host/rig/rig_file.h"

namespace lissom {

/// With one clip, named as the file is. It is scaled as read_bvh() says. Throws InputError.
RigFile read_bvh_rig(const std::filesystem::path& path, const MotionOptions& options,
                     std::vector<std::string>& notes);

}  // namespace lissom
