#pragma once

#include "host/base/monitor.h"
#include "host/body/body.h"

namespace lissom {

/// Settles the body on an upright driver, and studies its small motions there. If it never comes to rest,
/// those about its rest shape stand in. Throws Cancelled.
Vibration study_vibration(const Body& body, const SimulationSettings& settings, const Monitor& monitor);

}  // namespace lissom
