#include "host/body/body.h"

#include <fmt/format.h>

#include <map>

#include "deploy/io/input_error.h"
#include "host/body/tet_clusters.h"
#include "host/energy/models.h"

namespace lissom {
namespace {

/// An element thinner than this share of its own length has no usable rest shape.
constexpr double kDegenerate = 1e-9;

using TipsByEdge = std::map<std::pair<int, int>, std::vector<int>>;

/// Walks a body's mesh, and puts on each site every energy of the list that belongs there.
class ElementBuilder {
 public:
  ElementBuilder(Body& body, const Scene& scene)
      : body_(body),
        scene_(scene),
        elasticity_{.young = body.material.young,
                    .poisson = body.material.poisson,
                    .thickness = body.material.thickness.value_or(0),
                    .radius = body.material.radius.value_or(0)} {}

  void add_solid() {
    for (const auto& tet : body_.rest.tets) add_simplex<Site::kTet>(tet, 1);
    if (elasticity_.cluster_modulus() <= 0 ||
        !material_models({Site::kCluster}).contains(body_.material.model))
      return;
    for (const TetCluster& cluster : cluster_tets(body_.rest, body_.attached))
      add<Site::kCluster>(cluster.vertices, cluster.faces);
  }

  void add_shell() {
    if (!body_.material.thickness)
      scene_.fail("material", "[material] thickness is missing; a shell needs it, in m");
    TipsByEdge tips;
    for (const Face& face : body_.rest.triangles) {
      add_simplex<Site::kTriangle>(face, elasticity_.thickness);
      for (int i = 0; i < 3; ++i) tips[std::minmax(face[i], face[(i + 1) % 3])].push_back(face[(i + 2) % 3]);
    }
    if (body_.material.bending == Bending::kPlate) {
      for (const Face& face : body_.rest.triangles) add_patch(face, tips);
      return;
    }
    for (const auto& [edge, around] : tips) {
      for (size_t i = 1; i < around.size(); ++i) {
        if (around[i - 1] == around[i]) continue;  // a doubled face
        add<Site::kHinge>(std::array{edge.first, edge.second, around[i - 1], around[i]});
      }
    }
  }

  void add_rods() {
    if (!body_.material.radius) scene_.fail("material", "[material] radius is missing; rods need it, in m");
    const double shortest = kDegenerate * body_.size();
    for (const std::vector<int>& strand : body_.rest.strands) {
      for (size_t i = 1; i < strand.size(); ++i) {
        const std::array segment{strand[i - 1], strand[i]};
        const double length = simplex_measure<2>(rest_of(segment).data());
        if (!(length > shortest))
          fail(fmt::format("the segment from vertex {} to {} (counted from 0) has no length", segment[0],
                           segment[1]));
        add<Site::kSegment>(segment);
        add_mass(segment, elasticity_.rod_area() * length);
        if (i > 1) add_corner({strand[i - 2], strand[i - 1], strand[i]});
      }
      if (strand.front() == strand.back()) add_corner({strand.end()[-2], strand[0], strand[1]});
    }
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(scene_.mesh.file, cause); }

  template <size_t Count>
  std::array<Vec3<double>, Count> rest_of(const std::array<int, Count>& vertices) const {
    std::array<Vec3<double>, Count> x;
    for (size_t i = 0; i < Count; ++i) x[i] = as_vec3(body_.rest.positions)[vertices[i]];
    return x;
  }

  template <size_t Count>
  void add_mass(const std::array<int, Count>& vertices, double volume) {
    for (const int vertex : vertices) body_.masses[vertex] += body_.material.density * volume / Count;
  }

  template <Site Where, size_t Count, class... More>
  void add(const std::array<int, Count>& vertices, const More&... more) {
    for_each_kind(body_.elements, [&]<class Element>(std::vector<Element>& list) {
      if constexpr (Element::kSite == Where) {
        if constexpr (SelectedByModel<Element>) {
          if (body_.material.model != Element::kModel) return;
        }
        std::ranges::copy(
            vertices,
            list.emplace_back(Element::at_rest(rest_of(vertices).data(), elasticity_, more...)).vertices);
      }
    });
  }

  /// Its volume is its measure times `depth`.
  template <Site Where, size_t Count>
  void add_simplex(const std::array<int, Count>& vertices, double depth) {
    const auto x = rest_of(vertices);
    const double measure = std::abs(simplex_measure<Count>(x.data()));
    double squares = 0;
    for (const Vec3<double>& corner : x) squares += dot(corner - x[0], corner - x[0]);
    if (!((Count == 4 ? 6 : 2) * measure > kDegenerate * std::pow(squares, (Count - 1) / 2.0))) {
      std::array in_file = vertices;
      for (int& vertex : in_file) vertex = body_.file_vertex(vertex);
      fail(fmt::format("the {} on vertices {} (counted from 0) is flat; remove or remesh it",
                       Count == 4 ? "tetrahedron" : "triangle", fmt::join(in_file, ", ")));
    }
    add<Where>(vertices);
    add_mass(vertices, measure * depth);
  }

  void add_patch(const Face& face, const TipsByEdge& tips) {
    const auto attached = [&](int vertex) { return body_.attached[vertex]; };
    if (std::ranges::all_of(face, attached)) return;  // it is part of the driver, and clamps its neighbours
    std::array vertices{face[0], face[1], face[2], face[0], face[1], face[2]};
    std::array flaps{Flap::kNone, Flap::kNone, Flap::kNone};
    for (int i = 0; i < 3; ++i) {
      const std::pair<int, int> edge = std::minmax(face[(i + 1) % 3], face[(i + 2) % 3]);
      const std::vector<int>& around = tips.at(edge);
      if (around.size() == 1) continue;
      vertices[3 + i] = around[(std::ranges::find(around, face[i]) - around.begin() + 1) % around.size()];
      flaps[i] = attached(edge.first) && attached(edge.second) && attached(vertices[3 + i]) ? Flap::kAttached
                                                                                            : Flap::kBends;
    }
    add<Site::kPatch>(vertices, flaps.data());
  }

  void add_corner(const std::array<int, 3>& vertices) {
    const auto x = rest_of(vertices);
    if (rod_corner(RodBend<double>::at_rest(x.data(), elasticity_), x.data()).fold > 0) {
      fail(
          fmt::format("a strand folds back by more than 154 degrees at vertex {} (counted from 0); a [mesh] "
                      "budget below the vertex count simulates smoother guides instead",
                      body_.file_vertex(vertices[1])));
    }
    add<Site::kCorner>(vertices);
  }

  Body& body_;
  const Scene& scene_;
  Elasticity elasticity_;
};

}  // namespace

void add_elements(Body& body, const Scene& scene) {
  body.masses.setZero(body.vertex_count());
  body.elements = {};
  ElementBuilder builder(body, scene);
  if (body.kind == MeshKind::kSolid) builder.add_solid();
  if (body.kind == MeshKind::kShell) builder.add_shell();
  if (body.kind == MeshKind::kRods) builder.add_rods();
  if (body.stiffening.size() == 0) return;
  for_each_element(body.elements, [&]<class Element>(Element& element) {
    constexpr bool kBends = Element::kSite == Site::kPatch || Element::kSite == Site::kHinge;
    const auto free = std::ranges::find_if(element.vertices, [&](int v) { return !body.attached[v]; });
    if (free != std::end(element.vertices)) element.stiffen(body.stiffening(int{kBends}, *free));
  });
}

}  // namespace lissom
