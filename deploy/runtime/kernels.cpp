#include "deploy/runtime/kernels.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "deploy/runtime/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "deploy/runtime/kernels.cpp"
#include <hwy/foreach_target.h>  // must precede highway.h

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "deploy/runtime/coarse_kernel-inl.h"
#include "deploy/runtime/node_kernel-inl.h"
#include "deploy/runtime/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace lissom {
namespace HWY_NAMESPACE {
namespace {

constexpr size_t kPrefetchDistance = 1024;  // weights; larger models stream from the last cache level

float quantize(const FixedMatrix& matrix, const float* input, int16_t* output) {
  const auto balanced = [&](size_t at) HWY_ATTR {
    return hn::Mul(hn::LoadU(kFloats, input + at), hn::Load(kFloats, matrix.column_scale.data() + at));
  };
  Vector squares = hn::Set(kFloats, 1e-30F / kLanes);
  for (size_t at = 0; at < 2 * matrix.pairs; at += kLanes)
    squares = hn::MulAdd(balanced(at), balanced(at), squares);
  const float scale = std::sqrt(hn::GetLane(hn::SumOfLanes(kFloats, squares))) / kFixedLength;
  const Vector gain = hn::Set(kFloats, 1 / scale);
  const hn::Rebind<int16_t, Floats> shorts;
  for (size_t at = 0; at < 2 * matrix.pairs; at += kLanes) {
    hn::StoreU(hn::DemoteTo(shorts, hn::NearestInt(hn::Mul(balanced(at), gain))), shorts, output + at);
  }
  return scale;
}

/// Instances whose sums fit in registers together. A group takes turns on each panel, which then stays in
/// cache.
constexpr size_t kTogether = 2;
constexpr bool kWholeGroupFits = kLanes == kMaxLanes;  // AVX-512 has twice the registers

/// One panel of Panel vectors of rows, times Count inputs. The weights `ahead` of those are fetched
/// meanwhile.
template <size_t Panel, size_t Count>
HWY_INLINE void multiply_panel(const int16_t* weights, size_t pairs, size_t ahead,
                               const int16_t* const (&inputs)[Count], Vector (&products)[Count][Panel]) {
  hn::Vec<Ints> sums[Count][Panel];
  hn::Vec<Ints> odd_sums[Count][Panel];  // only some targets use these
  for (size_t n = 0; n < Count; ++n) {
    for (size_t v = 0; v < Panel; ++v) sums[n][v] = odd_sums[n][v] = hn::Zero(kInts);
  }
  for (size_t pair = 0; pair < pairs; ++pair, weights += 2 * kLanes * Panel) {
    for (size_t line = 0; line < 2 * kLanes * Panel; line += 32) hwy::Prefetch(weights + ahead + line);
    for (size_t n = 0; n < Count; ++n) {
#if HWY_TARGET == HWY_SCALAR
      const int16_t* x = inputs[n] + 2 * pair;
      for (size_t v = 0; v < Panel; ++v) {
        sums[n][v] = hn::Add(sums[n][v], hn::Set(kInts, weights[2 * v] * x[0] + weights[2 * v + 1] * x[1]));
      }
#else
      const hn::Repartition<int16_t, Ints> shorts;
      int32_t both = 0;
      std::memcpy(&both, inputs[n] + 2 * pair, sizeof both);
      const auto x = hn::BitCast(shorts, hn::Set(kInts, both));
      for (size_t v = 0; v < Panel; ++v) {
        sums[n][v] = hn::ReorderWidenMulAccumulate(kInts, hn::Load(shorts, weights + 2 * kLanes * v), x,
                                                   sums[n][v], odd_sums[n][v]);
      }
#endif
    }
  }
  for (size_t n = 0; n < Count; ++n) {
    for (size_t v = 0; v < Panel; ++v) {
      products[n][v] = hn::ConvertTo(kFloats, hn::RearrangeToOddPlusEven(sums[n][v], odd_sums[n][v]));
    }
  }
}

/// x / (1 + 2^t) with t = -x / ln 2. Accurate to 1e-5, which is all that 16-bit weights can use.
HWY_INLINE Vector swish(Vector x) {
  const Vector t =
      hn::Clamp(hn::Mul(x, hn::Set(kFloats, -1.44269504F)), hn::Set(kFloats, -60), hn::Set(kFloats, 60));
  const auto whole = hn::NearestInt(t);
  const Vector fraction = hn::Sub(t, hn::ConvertTo(kFloats, whole));
  Vector power = hn::Set(kFloats, 0.00967077F);
  for (const float coefficient : {0.05587551F, 0.24022117F, 0.69312727F, 1.0F})
    power = hn::MulAdd(power, fraction, hn::Set(kFloats, coefficient));
  const Vector scale = hn::BitCast(kFloats, hn::ShiftLeft<23>(hn::Add(whole, hn::Set(kInts, 127))));
  return hn::Div(x, hn::MulAdd(power, scale, hn::Set(kFloats, 1)));
}

template <size_t Panel, size_t Count>
HWY_INLINE void layer_panel(const PackedLayer& layer, size_t row, const FixedInput* fixed,
                            Activations* values) {
  const FixedMatrix& matrix = layer.matrix;
  const int16_t* inputs[Count];
  for (size_t n = 0; n < Count; ++n) inputs[n] = fixed[n].values.data();
  Vector products[Count][Panel];
  multiply_panel(matrix.weights.data() + row * 2 * matrix.pairs, matrix.pairs, kPrefetchDistance, inputs,
                 products);
  for (size_t n = 0; n < Count; ++n) {
    for (size_t v = 0; v < Panel; ++v) {
      const size_t at = row + v * kLanes;
      const Vector scale =
          hn::Mul(hn::Load(kFloats, &matrix.row_scale[at]), hn::Set(kFloats, fixed[n].scale));
      Vector y = hn::MulAdd(products[n][v], scale, hn::Load(kFloats, &layer.bias[at]));
      if (layer.swish) y = swish(y);
      if (layer.residual) y = hn::Add(y, hn::Load(kFloats, &values[n][at]));
      hn::Store(y, kFloats, &values[n][at]);
    }
  }
}

template <size_t Panel>
HWY_INLINE void layer_panel_for_all(const PackedLayer& layer, size_t row, const FixedInput* fixed,
                                    Activations* values, size_t count) {
  if constexpr (kWholeGroupFits) {
    if (count == kGroup) return layer_panel<Panel, kGroup>(layer, row, fixed, values);
  }
  size_t n = 0;
  for (; n + kTogether <= count; n += kTogether)
    layer_panel<Panel, kTogether>(layer, row, fixed + n, values + n);
  if (n < count) layer_panel<Panel, 1>(layer, row, fixed + n, values + n);
}

void layer(const PackedLayer& layer, Activations* values, size_t count) {
  FixedInput fixed[kGroup];
  for (size_t n = 0; n < count; ++n)
    fixed[n].scale = quantize(layer.matrix, values[n].data(), fixed[n].values.data());
  size_t row = 0;
  for (; row + kLayerPanel * kLanes <= layer.matrix.rows; row += kLayerPanel * kLanes)
    layer_panel_for_all<kLayerPanel>(layer, row, fixed, values, count);
  for (; row < layer.matrix.rows; row += kLanes) layer_panel_for_all<1>(layer, row, fixed, values, count);
}

void narrow_layer(const PackedLayer& layer, Activations* values, size_t from) {
  const size_t to = kNarrowWidth - from;
  constexpr size_t kPanel = 2 * kLanes <= kMaxLanes ? 2 : 1;
  const FloatMatrix& matrix = layer.floats;
  for (size_t row = 0; row < matrix.rows; row += kPanel * kLanes) {
    Vector sums[kGroup][kPanel];
    for (auto& own : sums) {
      for (size_t v = 0; v < kPanel; ++v) own[v] = hn::Load(kFloats, &layer.bias[row + v * kLanes]);
    }
    const float* weights = &matrix.weights[row];
    for (size_t column = 0; column < matrix.columns; ++column, weights += matrix.rows) {
      for (size_t n = 0; n < kGroup; ++n) {
        const Vector input = hn::Set(kFloats, values[n][from + column]);
        for (size_t v = 0; v < kPanel; ++v)
          sums[n][v] = hn::MulAdd(hn::Load(kFloats, weights + v * kLanes), input, sums[n][v]);
      }
    }
    for (size_t n = 0; n < kGroup; ++n) {
      for (size_t v = 0; v < kPanel; ++v) hn::Store(sums[n][v], kFloats, &values[n][to + row + v * kLanes]);
    }
  }
  if (!layer.swish && !layer.residual) return;
  for (size_t at = 0; at < matrix.rows; at += kLanes) {
    for (size_t n = 0; n < kGroup; ++n) {
      Vector y = hn::Load(kFloats, &values[n][to + at]);
      if (layer.swish) y = swish(y);
      if (layer.residual) y = hn::Add(y, hn::Load(kFloats, &values[n][from + at]));
      hn::Store(y, kFloats, &values[n][to + at]);
    }
  }
}

template <size_t Rows, size_t Count>
HWY_INLINE void add_column(const float* weights, size_t column, const Product* products,
                           Vector (&sums)[Count][Rows]) {
  Vector loaded[Rows];
  for (size_t v = 0; v < Rows; ++v) loaded[v] = hn::Load(kFloats, weights + v * kLanes);
  for (size_t n = 0; n < Count; ++n) {
    const Vector input = hn::Set(kFloats, products[n].input[column]);
    for (size_t v = 0; v < Rows; ++v) sums[n][v] = hn::MulAdd(loaded[v], input, sums[n][v]);
  }
}

/// Rows vectors of rows, for Count inputs. Every fourth column goes into one sum, which hides the
/// multiply-add latency, and two such sums fit in registers at a time. A model's playback depends on that
/// order.
template <size_t Rows, size_t Count>
HWY_INLINE void multiply_add_block(const FloatMatrix& matrix, size_t row, const Product* products) {
  const size_t height = matrix.rows, whole = matrix.columns / 4 * 4;
  const float* weights = &matrix.weights[row];
  for (const size_t first : {0, 2}) {
    Vector even[Count][Rows], odd[Count][Rows];
    for (size_t n = 0; n < Count; ++n) {
      for (size_t v = 0; v < Rows; ++v) {
        odd[n][v] = hn::Zero(kFloats);
        even[n][v] = first == 0 ? hn::Load(kFloats, products[n].output + row + v * kLanes) : odd[n][v];
      }
    }
    for (size_t column = first; column < whole; column += 4) {
      add_column(weights + column * height, column, products, even);
      add_column(weights + (column + 1) * height, column + 1, products, odd);
    }
    for (size_t column = whole; first == 0 && column < matrix.columns; ++column)
      add_column(weights + column * height, column, products, even);
    for (size_t n = 0; n < Count; ++n) {
      for (size_t v = 0; v < Rows; ++v) {
        float* output = products[n].output + row + v * kLanes;
        const Vector sum = hn::Add(even[n][v], odd[n][v]);
        hn::Store(first == 0 ? sum : hn::Add(hn::Load(kFloats, output), sum), kFloats, output);
      }
    }
  }
}

template <size_t Count>
HWY_INLINE void multiply_add_rows(const FloatMatrix& matrix, const Product* products) {
  size_t row = 0;
  for (; row + 3 * kLanes <= matrix.rows; row += 3 * kLanes)
    multiply_add_block<3, Count>(matrix, row, products);
  if (row + 2 * kLanes == matrix.rows) multiply_add_block<2, Count>(matrix, row, products);
  if (row + kLanes == matrix.rows) multiply_add_block<1, Count>(matrix, row, products);
}

void multiply_add(const FloatMatrix& matrix, const Product* products, size_t count) {
  if constexpr (kWholeGroupFits) {
    if (count == kGroup) return multiply_add_rows<kGroup>(matrix, products);
  }
  size_t n = 0;
  for (; n + kTogether <= count; n += kTogether) multiply_add_rows<kTogether>(matrix, products + n);
  if (n < count) multiply_add_rows<1>(matrix, products + n);
}

HWY_INLINE void skin_panel(const PackedShape& shape, const ShapeJob& job, size_t panel, Vector (&point)[3]) {
  const Vector bound[3] = {point[0], point[1], point[2]};
  for (size_t entry = shape.skin_starts[panel]; entry < shape.skin_starts[panel + 1]; ++entry) {
    const float* move = job.matrices + shape.skin_joints[entry];
    Vector weight = hn::Load(kFloats, &shape.skin_weights[2 * entry * kLanes]);
    if (HWY_UNLIKELY(job.skin_fade != 0)) {
      const Vector faded = hn::Load(kFloats, &shape.skin_weights[(2 * entry + 1) * kLanes]);
      weight = hn::MulAdd(hn::Set(kFloats, job.skin_fade), hn::Sub(faded, weight), weight);
    }
    for (size_t k = 0; k < 3; ++k)
      point[k] =
          hn::MulAdd(weight, transform_row(move + 3 * k, bound, hn::Set(kFloats, move[9 + k])), point[k]);
  }
}

/// False if no free vertex was inside.
HWY_INLINE bool push_out_of(const PosedCapsule& capsule, hn::Mask<Floats> free, Vector (&point)[3]) {
  constexpr float kClearance = 1e-3F;  // m; so that a vertex in the crease between two gets clear of both
  Vector away[3];
  for (size_t k = 0; k < 3; ++k) away[k] = hn::Sub(point[k], hn::Set(kFloats, capsule.start[k]));
  const Vector along = hn::Clamp(hn::Mul(transform_row(capsule.axis.data(), away, hn::Zero(kFloats)),
                                         hn::Set(kFloats, capsule.inverse_squared_length)),
                                 hn::Zero(kFloats), hn::Set(kFloats, 1));
  Vector squares = hn::Set(kFloats, 1e-20F);
  for (size_t k = 0; k < 3; ++k) {
    away[k] = hn::NegMulAdd(along, hn::Set(kFloats, capsule.axis[k]), away[k]);
    squares = hn::MulAdd(away[k], away[k], squares);
  }
  const auto inside = hn::And(free, hn::Lt(squares, hn::Set(kFloats, capsule.radius * capsule.radius)));
  if (hn::AllFalse(kFloats, inside)) return false;
  const Vector gain =
      hn::Sub(hn::Div(hn::Set(kFloats, capsule.radius + kClearance), hn::Sqrt(squares)), hn::Set(kFloats, 1));
  for (size_t k = 0; k < 3; ++k)
    point[k] = hn::IfThenElse(inside, hn::MulAdd(gain, away[k], point[k]), point[k]);
  return true;
}

HWY_INLINE void push_panel_out(const PackedShape& shape, const ShapeJob& job, size_t first,
                               Vector (&point)[3]) {
  constexpr int kMostPasses = 12;
  const auto free =
      hn::Gt(hn::Load(kFloats, &shape.freedom[first]), hn::Set(kFloats, job.pushes_attached ? -1 : 0));
  bool moved = true;
  for (int pass = 0; pass < kMostPasses && moved; ++pass) {
    moved = false;
    for (const PosedCapsule& capsule : job.capsules) moved = push_out_of(capsule, free, point) || moved;
  }
}

/// Finishes one panel of vertices from its basis products, and stores it.
HWY_INLINE void place_panel(const PackedShape& shape, const ShapeJob& job, size_t first, Vector (&point)[3]) {
  const Vector scale = hn::Set(kFloats, job.scale);
  for (size_t k = 0; k < 3; ++k) {
    point[k] = hn::MulAdd(point[k], scale, hn::Load(kFloats, &job.mean[3 * first + k * kLanes]));
  }
  if (!shape.skin_starts.empty()) {
    skin_panel(shape, job, first / kLanes, point);
    if (!job.capsules.empty()) push_panel_out(shape, job, first, point);
  }
  Vector out[3];
  for (size_t k = 0; k < 3; ++k) out[k] = hn::Set(kFloats, job.shape_to_output[4 * k + 3]);
  if (!shape.anchors.empty()) {
    Vector anchor[3];
    for (size_t k = 0; k < 3; ++k) anchor[k] = hn::Load(kFloats, &shape.anchors[3 * first + k * kLanes]);
    for (size_t k = 0; k < 3; ++k) out[k] = transform_row(&job.anchor_to_output[4 * k], anchor, out[k]);
  }
  if (!shape.link_lengths.empty()) {
    const Vector length = hn::Load(kFloats, &shape.link_lengths[first]);
    const auto linked = hn::Gt(length, hn::Zero(kFloats));
    Vector squares = hn::Set(kFloats, 1e-30F);
    for (const Vector& axis : point) squares = hn::MulAdd(axis, axis, squares);
    const Vector gain = hn::IfThenElse(linked, hn::Div(length, hn::Sqrt(squares)), hn::Set(kFloats, 1));
    for (size_t k = 0; k < 3; ++k) {
      point[k] = hn::Mul(point[k], gain);
      out[k] = hn::IfThenZeroElse(linked, out[k]);
    }
  }
  for (size_t k = 0; k < 3; ++k) out[k] = transform_row(&job.shape_to_output[4 * k], point, out[k]);

  float* target = job.positions + first * job.stride;
  if (HWY_LIKELY(job.stride == 3 && first + kLanes <= shape.vertices)) {
    hn::StoreInterleaved3(out[0], out[1], out[2], kFloats, target);
    return;
  }
  HWY_ALIGN float packed[3 * kLanes];
  hn::StoreInterleaved3(out[0], out[1], out[2], kFloats, packed);
  for (size_t i = 0; i < std::min(kLanes, shape.vertices - first); ++i) {
    std::memcpy(target + i * job.stride, packed + 3 * i, 3 * sizeof(float));
  }
}

template <size_t Count>
HWY_INLINE void shape_panel(const PackedShape& shape, size_t first, const ShapeJob* jobs) {
  const int16_t* inputs[Count];
  for (size_t n = 0; n < Count; ++n) inputs[n] = jobs[n].coefficients.data();
  const size_t each = kBasisPanel * 2 * shape.basis.pairs;  // weights of a vertex
  const size_t pairs = std::max(jobs[0].pairs, jobs[Count - 1].pairs);
  Vector products[Count][kBasisPanel];
  multiply_panel(shape.basis.weights.data() + first * each, pairs,
                 pairs < shape.basis.pairs ? kLanes * each : kPrefetchDistance, inputs, products);
  place_panel(shape, jobs[0], first, products[0]);
  if constexpr (Count == kTogether) place_panel(shape, jobs[1], first, products[1]);
}

void shapes(const PackedShape& shape, const ShapeJob* jobs, size_t count) {
  static_assert(kTogether == 2);
  for (size_t first = 0; first < shape.vertices; first += kLanes) {
    size_t n = 0;
    for (; n + kTogether <= count; n += kTogether) shape_panel<kTogether>(shape, first, jobs + n);
    if (n < count) shape_panel<1>(shape, first, jobs + n);
  }
}

/// Out of line, so that each number of nodes does not get a copy.
HWY_NOINLINE void place_strand_panel(const PackedShape& shape, const ShapeJob& job, size_t first,
                                     Vector (&point)[3]) {
  place_panel(shape, job, first, point);
}

template <size_t Nodes>
HWY_INLINE void strand_panels(const PackedShape& shape, const ShapeJob& job) {
  constexpr hn::CappedTag<float, 4> kAxes;
  const uint32_t* guides = shape.guides.data();
  const float* weights = shape.node_weights.data();
  const size_t each = shape.guides_each;
  for (size_t first = 0; first < shape.vertices; first += kLanes) {
    HWY_ALIGN float sums[4 * kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane, guides += each, weights += each * Nodes) {
      for (size_t axis = 0; axis < 3; axis += hn::MaxLanes(kAxes)) {
        auto sum = hn::Zero(kAxes);
        for (size_t guide = 0; guide < each; ++guide) {
          for (size_t node = 0; node < Nodes; ++node) {
            sum = hn::MulAdd(hn::Set(kAxes, weights[guide * Nodes + node]),
                             hn::LoadU(kAxes, job.nodes + guides[guide] + 4 * node + axis), sum);
          }
        }
        hn::StoreU(sum, kAxes, sums + 4 * lane + axis);
      }
    }
    Vector point[3];
#if HWY_TARGET == HWY_SCALAR
    for (size_t k = 0; k < 3; ++k) point[k] = hn::Set(kFloats, sums[k]);
#else
    Vector spare;
    hn::LoadInterleaved4(kFloats, sums, point[0], point[1], point[2], spare);
#endif
    place_strand_panel(shape, job, first, point);
  }
}

template <size_t Nodes = kMaxNodes>
void strand_shape(const PackedShape& shape, const ShapeJob& job) {
  if constexpr (Nodes > 1) {
    if (shape.nodes_each < Nodes) return strand_shape<Nodes - 1>(shape, job);
  }
  strand_panels<Nodes>(shape, job);
}

HWY_INLINE void add_node(const PackedShape& shape, const ShapeJob& job, size_t entry, Vector (&sum)[3]) {
  const hn::Rebind<int16_t, Floats> shorts;
  const Vector weight =
      hn::ConvertTo(kFloats, hn::PromoteTo(kInts, hn::Load(shorts, &shape.node_units[entry * kLanes])));
  const float* node = job.nodes + shape.nodes[entry];
  for (size_t k = 0; k < 3; ++k)
    sum[k] = hn::MulAdd(weight, hn::Set(kFloats, node[k * shape.node_stride]), sum[k]);
}

void node_shape(const PackedShape& shape, const ShapeJob& job) {
  const Vector zero = hn::Zero(kFloats);
  for (size_t first = 0, entry = 0; first < shape.vertices; first += kLanes) {
    Vector point[3] = {zero, zero, zero},
           odd[3] = {zero, zero, zero};  // two sums hide the multiply-add latency
    const size_t end = shape.node_starts[first / kLanes + 1];
    for (; entry + 1 < end; entry += 2) {
      hwy::Prefetch(shape.node_units.data() + entry * kLanes + kPrefetchDistance);
      add_node(shape, job, entry, point);
      add_node(shape, job, entry + 1, odd);
    }
    if (entry < end) add_node(shape, job, entry++, point);
    for (size_t k = 0; k < 3; ++k) point[k] = hn::Add(point[k], odd[k]);
    place_panel(shape, job, first, point);
  }
}

const Kernels* target_kernels() {
  static const Kernels kKernels{.lanes = kLanes,
                                .name = hwy::TargetName(HWY_TARGET),
                                .quantize = quantize,
                                .layer = layer,
                                .narrow_layer = narrow_layer,
                                .multiply_add = multiply_add,
                                .shapes = shapes,
                                .strand_shape = strand_shape<>,
                                .coarse_substep = coarse_substep,
                                .node_substeps = node_substeps,
                                .carry_nodes = carry_nodes,
                                .node_shape = node_shape};
  return &kKernels;
}

}  // namespace
}  // namespace HWY_NAMESPACE
}  // namespace lissom
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lissom {

HWY_EXPORT(target_kernels);

const Kernels& best_kernels() { return *HWY_DYNAMIC_DISPATCH(target_kernels)(); }

}  // namespace lissom
#endif
