#include "training/cluster/ranks.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include "deploy/io/text.h"
#include "host/base/program_folder.h"

namespace lissom {

std::shared_ptr<Ranks> join_ranks(const RankWatch& watch) {
  double launched = 1;
  for (const char* name : {"SLURM_STEP_NUM_TASKS", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE"}) {  // innermost last
    if (const char* value = std::getenv(name)) launched = parse_number(value).value_or(1);
  }
  if (launched <= 1) return std::make_shared<Ranks>();
  void* library = dlopen(beside_program("liblissom_mpi.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
  if (library == nullptr)
    throw std::runtime_error(
        fmt::format("started as one of several ranks, but the MPI back end does not load: {}", dlerror()));
  std::shared_ptr<Ranks> ranks(
      reinterpret_cast<decltype(&lissom_mpi_join)>(dlsym(library, "lissom_mpi_join"))(&watch));
  if (ranks->count() == 1) {
    ranks->leave(0);
    throw std::runtime_error(
        fmt::format("{} tasks were started, but MPI joins none of them; try srun --mpi=pmix", launched));
  }
  return ranks;
}

}  // namespace lissom
