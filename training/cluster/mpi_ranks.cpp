#include <mpi.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <sstream>
#include <thread>

#include "training/cluster/ranks.h"

namespace lissom {
namespace {

class MpiRanks : public Ranks {
 public:
  explicit MpiRanks(RankWatch limits) : limits_(std::move(limits)) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
    if (provided < MPI_THREAD_MULTIPLE)
      throw std::runtime_error("this MPI does not support MPI_THREAD_MULTIPLE");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &count_);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &machine_);
    MPI_Comm_rank(machine_, &local_rank_);
    MPI_Comm_dup(MPI_COMM_WORLD, &pulse_);
    watch_ = std::thread([this] { watch_the_others(); });
  }

  int rank() const override { return rank_; }
  int count() const override { return count_; }
  int local_rank() const override { return local_rank_; }

  void sum(std::span<float> values) const override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_FLOAT, MPI_SUM,
                  MPI_COMM_WORLD);
  }
  void sum(std::span<double> values) const override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
  }
  void sum_on_machine(std::span<int> values) const override {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT, MPI_SUM, machine_);
  }
  void broadcast(std::string& bytes) const override {
    int size = static_cast<int>(bytes.size());
    MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
    bytes.resize(size);
    MPI_Bcast(bytes.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
  }
  std::vector<uint64_t> gather(uint64_t value) const override {
    std::vector<uint64_t> values(count_);
    MPI_Allgather(&value, 1, MPI_UINT64_T, values.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
    return values;
  }
  void wait_for_all() const override {
    MPI_Request request{};
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    wait_idly(request, INFINITY);
  }

  void leave(int exit_code) override {
    if (exit_code != 0) MPI_Abort(MPI_COMM_WORLD, exit_code);
    finished_ = true;
    watch_.join();
    MPI_Finalize();
  }

 private:
  /// MPI's own wait would keep a core busy. False on time-out.
  static bool wait_idly(MPI_Request& request, double seconds) {
    constexpr double kPause =
        0.02;  // s; pauses are counted, so time that the whole job is suspended does not count
    for (int64_t pauses = 0; static_cast<double>(pauses) * kPause < seconds; ++pauses) {
      int done = 0;
      MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      if (done != 0) return true;
      std::this_thread::sleep_for(std::chrono::duration<double>(kPause));
    }
    return false;
  }

  /// A rank may work alone for hours, so liveness has a thread of its own. It also ends a wait inside NCCL.
  void watch_the_others() {
    for (int all_finished = 0; all_finished == 0;
         std::this_thread::sleep_for(std::chrono::milliseconds(200))) {
      const int finished = finished_ ? 1 : 0;
      MPI_Request request{};
      MPI_Iallreduce(&finished, &all_finished, 1, MPI_INT, MPI_MIN, pulse_, &request);
      if (wait_idly(request, limits_.timeout)) continue;
      std::ostringstream cause;
      cause << "rank " << rank_ << " has had no answer from another rank for " << limits_.timeout
            << " s; run the same command again to resume from the last checkpoint";
      if (limits_.last_words) limits_.last_words(cause.str());
      MPI_Abort(MPI_COMM_WORLD, 1);
    }
  }

  RankWatch limits_;
  int rank_ = 0;
  int count_ = 1;
  int local_rank_ = 0;
  MPI_Comm machine_{};
  MPI_Comm pulse_{};
  std::atomic<bool> finished_ = false;
  std::thread watch_;
};

}  // namespace
}  // namespace lissom

lissom::Ranks* lissom_mpi_join(const lissom::RankWatch* watch) { return new lissom::MpiRanks(*watch); }
