#pragma once

// The one list of elastic energies. The scene's `material.model`, the simulators, the SIMD batch, CUDA and
// the gradient tests all follow from it.
//
// An energy is a struct templated on `Real`, in a file of its own, with
//   kSite, kVertices     where in a mesh it sits
//   vertices[kVertices]  followed by a cluster's `faces`, and then by nothing but Reals
//   at_rest(x, elasticity), which makes one for those rest positions
//   stiffen(factor), which multiplies its energy
// and a function energy(element, x, gradient), templated on the scalar type, which returns joules and writes
// dE/dx. Optional: kModel, the `material.model` that selects it; kGuardsSolver, if it is for the simulators
// alone; and an overload of hessian(), if automatic differentiation is too slow; and one of add_gradient().

#include <tuple>

#include "host/energy/cluster_volume.h"
#include "host/energy/crush_barrier.h"
#include "host/energy/hinge.h"
#include "host/energy/neo_hookean.h"
#include "host/energy/plate.h"
#include "host/energy/rod.h"
#include "host/energy/stvk.h"

namespace lissom {

/// A tuple with a Holder of each energy.
template <template <class...> class Holder, class Real>
using PerEnergy = std::tuple<     //
    Holder<StvkTet<Real>>,        //
    Holder<NeoHookeanTet<Real>>,  //
    Holder<ClusterVolume<Real>>,  //
    Holder<StvkTriangle<Real>>,   //
    Holder<CrushBarrier<Real>>,   //
    Holder<Hinge<Real>>,          //
    Holder<PlateBend<Real>>,      //
    Holder<RodStretch<Real>>,     //
    Holder<RodBend<Real>>>;

template <class Element>
concept SelectedByModel = requires { Element::kModel; };

template <class Element>
concept SolverGuard = Element::kGuardsSolver;

}  // namespace lissom
