#pragma once

#include "host/base/monitor.h"
#include "host/scene/scene.h"
#include "training/run/json.h"

namespace lissom {

/// Settles the body under gravity and writes a page that shows it; if `page` is empty, beside the scene.
Json preview_scene(Scene scene, std::filesystem::path page, const Monitor& monitor);

}  // namespace lissom
