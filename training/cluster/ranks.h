#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace lissom {

/// The processes that train one model together. This base class is a process on its own.
class Ranks {
 public:
  virtual ~Ranks() = default;

  virtual int rank() const { return 0; }
  virtual int count() const { return 1; }
  /// Among the ranks on this machine.
  virtual int local_rank() const { return 0; }

  // Every rank must make these calls, in the same order.
  virtual void sum(std::span<float> /*values*/) const {}
  virtual void sum(std::span<double> /*values*/) const {}
  virtual void sum_on_machine(std::span<int> /*values*/) const {}
  /// From rank 0.
  virtual void broadcast(std::string& /*bytes*/) const {}
  /// Each rank's, in order.
  virtual std::vector<uint64_t> gather(uint64_t value) const { return {value}; }
  virtual void wait_for_all() const {}
  /// With 0, waits for the others to finish. Otherwise ends them all, and this process, with that exit code.
  virtual void leave(int /*exit_code*/) {}

  bool leads() const { return rank() == 0; }
  /// This rank's part of `total` items: the first, and how many.
  std::pair<int64_t, int64_t> share_of(int64_t total) const {
    const int64_t first = total * rank() / count();
    return {first, total * (rank() + 1) / count() - first};
  }
};

/// What happens when another rank gives no sign of life for `timeout` seconds: `last_words` is told why, on
/// any thread, and then all ranks are ended.
struct RankWatch {
  double timeout = 60;
  std::function<void(const std::string&)> last_words;
};

/// Under mpirun or srun with several tasks, joins the others through MPI. Throws std::runtime_error.
std::shared_ptr<Ranks> join_ranks(const RankWatch& watch);

}  // namespace lissom

// What liblissom_mpi.so exports. It is loaded on demand, so that a run without a launcher needs no MPI.
extern "C" lissom::Ranks* lissom_mpi_join(const lissom::RankWatch* watch);
