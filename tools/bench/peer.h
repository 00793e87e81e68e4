#pragma once

#include <functional>
#include <memory>

#include "training/eval/quality.h"

namespace lissom {

inline constexpr double kGameFrame = 1.0 / 60;  // s

/// One way to move a part of a character, as a game at 60 Hz runs it.
class Peer {
 public:
  virtual ~Peer() = default;

  /// At rest in that pose.
  virtual void settle(const DriverPose& pose) = 0;
  /// Puts the pose in the form that an engine would have it in. This is not timed.
  virtual void receive(const DriverPose& pose) = 0;
  /// All that the CPU must do for one frame.
  virtual void advance() = 0;
  /// The user's vertices in the frame of the last pose. This is not timed.
  virtual Points shape(const DriverPose& pose) const = 0;
};

/// Calls visit(take's frame, pose) at each game frame that falls on one of the take's. Returns the seconds in
/// Peer::advance() for each game frame.
double run_peer(Peer& peer, const Take& take, double step,
                const std::function<void(size_t, const DriverPose&)>& visit);

/// At the frames that the game and the takes share. It is infinite if the peer blows up.
Quality peer_quality(Peer& peer, const Body& body, const Takes& takes, double step);

struct Knob {
  const char* name;
  double value, lowest, highest;  // all positive
};

/// Lowers `cost` by a pattern search on the knobs' logarithms, and returns it.
double fit_knobs(std::vector<Knob>& knobs, int rounds,
                 const std::function<double(const std::vector<Knob>&)>& cost);

}  // namespace lissom
