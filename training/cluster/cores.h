#pragma once

#include <vector>

#include "training/cluster/ranks.h"

namespace lissom {

/// Unless told otherwise, Open MPI binds a process to one core or one socket, as if it had one thread. This
/// gives it its launcher's cores back, and leaves a binding that the user asked for. Call it before any
/// thread starts.
void undo_default_binding();

/// The numbers of the cores that this process may run on.
std::vector<int> own_cores();

/// How many threads those are worth, if each is split between the ranks that may run on it. Every rank must
/// call it.
int share_of_cores(const std::vector<int>& cores, const Ranks& ranks);

}  // namespace lissom
