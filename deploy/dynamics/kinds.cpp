#include "deploy/dynamics/kinds.h"

#include "deploy/dynamics/stored/kinds.h"

namespace lissom {

Owned<Dynamics> make_dynamics(const ModelData& data, const Kernels& kernels) {
  if (!data.nodes.empty()) return make_node_dynamics(data, kernels);
  if (data.strands.count > 0) return make_strand_dynamics(data, kernels);
  if (!data.coarse.empty()) return make_coarse_body_dynamics(data, kernels);
  return make_network_dynamics(data, kernels);
}

List<float> network_feature_gains(const ModelData& data) {
  const float* end =
      data.integrator.input_gain.data() + data.integrator.inputs() - data.strands.trait_count();
  return {end - FeatureLayout(data).size(), end};
}

}  // namespace lissom
