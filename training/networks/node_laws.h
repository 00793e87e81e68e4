#pragma once

#include "training/nodes/node_guess.h"
#include "training/tensor.h"

namespace lissom {

/// For each output, the sum of some rows. Its gradient is another such sum, so neither scatters.
class RowSums {
 public:
  RowSums() = default;
  /// Row `from[i]` of `inputs` is added to row `to[i]` of `outputs`.
  RowSums(const std::vector<int>& from, const std::vector<int>& to, int inputs, int outputs,
          at::Device device);

  Tensor operator()(const Tensor& rows) const;

  /// The rows for each sum, padded to one length, and 1 or 0 for whether each counts.
  struct Table {
    Tensor rows, counts;
  };

 private:
  Table forward_, backward_;
};

/// A node model's laws as a function of free parameters, which start at 0 on the guess. Whatever the
/// parameters are, Gershgorin's bound on each node's gains stays under what a substep bears.
class NodeLaws {
 public:
  /// `spacing` is the nodes', in m, and `h` the substep in s.
  NodeLaws(const Body& body, const NodeBody& nodes, const NodeGuess& guess, double spacing, double h,
           at::Device device);

  /// Each kind of law has a part that is its own and a part that all share.
  std::vector<Tensor> parameters() const;
  /// In the layout of a NodeFrame, without a network. With `holds_homing`, the pull of the homes gets no
  /// gradient.
  Tensor operator()(bool holds_homing = false) const;
  /// Adds that many metres to every margin of contact.
  void widen_margins(double extra);

 private:
  /// value = start + linear u + grown exp(pace u) + bounded sigmoid(pace u + bias), where u is the
  /// parameters' sum, softly held within `widest`.
  struct Curves {
    Tensor own, shared;
    Tensor start, linear, grown, bounded, pace, bias, widest;

    Tensor values() const;
  };
  class CurveBuilder;

  int64_t arms_;
  double stiffest_;
  Curves nodes_, cells_, springs_, links_;
  Tensor rest_arms_, rest_lengths_, swellings_;  // for each arm
  Tensor is_free_, leads_to_free_, is_near_, is_homing_;
  RowSums of_spring_, of_mate_, of_start_, of_end_;  // for each link
  RowSums over_starts_, over_ends_;                  // for each node
};

}  // namespace lissom
