#include "training/cluster/cores.h"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

namespace lissom {
namespace {

/// Of one of a process's files in /proc. Empty if it may not be read.
std::vector<std::string> entries_of(pid_t process, const char* file, char separator) {
  std::ifstream stream(fmt::format("/proc/{}/{}", process, file));
  std::vector<std::string> entries;
  for (std::string entry; std::getline(stream, entry, separator);) entries.push_back(entry);
  return entries;
}

bool is_within_rank(pid_t process) {
  return std::ranges::any_of(entries_of(process, "environ", '\0'), [](const std::string& entry) {
    return entry.starts_with("OMPI_COMM_WORLD_RANK=");
  });
}

/// mpirun or its daemon, past any scripts between. 0 if it is out of sight, as from a container.
pid_t find_launcher() {
  pid_t process = getppid();
  while (is_within_rank(process)) {
    pid_t parent = 0;
    for (const std::string& line : entries_of(process, "status", '\n')) {
      if (line.starts_with("PPid:")) parent = std::stoi(line.substr(5));
    }
    process = parent;
  }
  return process;
}

/// Open MPI 4 passes its options on in the environment. In 5 they show only on the launcher's command line.
bool binding_was_asked_for(pid_t launcher) {
  constexpr std::array kRequests{
      "-bind-to",  "binding_policy", "-cpu-set", "cpu_set",  "-cpu-list", "cpu_list", "-cpus-per-",
      "cpus_per_", "rankfile",       ":pe=",     "pe-list=", "taskset",   "numactl"};
  std::vector<std::string> options = entries_of(launcher, "cmdline", '\0');
  std::ranges::copy_if(entries_of(getpid(), "environ", '\0'), std::back_inserter(options),
                       [](const std::string& entry) {
                         return entry.starts_with("OMPI_MCA_") || entry.starts_with("PRTE_MCA_") ||
                                entry.starts_with("OMPI_COMMAND=");
                       });
  return std::ranges::any_of(options, [&](std::string option) {
    std::ranges::transform(option, option.begin(), [](unsigned char letter) { return std::tolower(letter); });
    return std::ranges::any_of(kRequests,
                               [&](const char* request) { return option.find(request) != option.npos; });
  });
}

}  // namespace

void undo_default_binding() {
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr) return;
  const pid_t launcher = find_launcher();
  cpu_set_t cores;
  if (!binding_was_asked_for(launcher) && sched_getaffinity(launcher, sizeof cores, &cores) == 0)
    sched_setaffinity(0, sizeof cores, &cores);
}

std::vector<int> own_cores() {
  cpu_set_t allowed{};
  sched_getaffinity(0, sizeof allowed, &allowed);
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &allowed)) cores.push_back(core);
  }
  return cores;
}

int share_of_cores(const std::vector<int>& cores, const Ranks& ranks) {
  std::vector<int> users(CPU_SETSIZE);
  for (const int core : cores) users[core] = 1;
  ranks.sum_on_machine(users);
  double share = 1e-6;  // so that three thirds make one
  for (const int core : cores) share += 1.0 / users[core];
  return std::max(1, static_cast<int>(share));
}

}  // namespace lissom
