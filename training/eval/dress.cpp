#include "training/eval/export.h"

#include <fmt/format.h>

#include <map>

#include "deploy/io/files.h"
#include "host/asset/embedding.h"
#include "training/nodes/node_store.h"
#include "training/nodes/skeleton_fit.h"
#include "training/subspace/subspace.h"

namespace lissom {
namespace {

/// The simulated vertex that the user's is a copy of, or -1.
int source_of(const Embedding& embedding, int vertex) {
  const int* starts = embedding.weights.outerIndexPtr();
  return starts[vertex + 1] - starts[vertex] == 1 ? embedding.weights.innerIndexPtr()[starts[vertex]] : -1;
}

std::vector<Link> visible_links(const ModelData& model, const Embedding& embedding) {
  if (model.encoding != Encoding::kDriverFrame || !model.skeleton.empty()) return {};
  if (!embedding.links.empty()) return embedding.links;
  std::vector<float> lengths(model.vertices());
  for (size_t i = 0; i < model.link_lengths.size(); ++i) lengths[model.links[2 * i]] = model.link_lengths[i];
  std::vector<Link> links;
  for (const std::vector<int>& strand : embedding.mesh.strands) {
    for (size_t i = 1; i < strand.size(); ++i) {
      const int source = source_of(embedding, strand[i]);
      if (source < 0 || lengths[source] == 0) continue;
      links.push_back(
          {.vertex = strand[i],
           .parent = strand[i - 1],
           .length = source == source_of(embedding, strand[i - 1]) ? kShortestLink : lengths[source]});
    }
  }
  return links;
}

/// `values` has the same number of them for each simulated vertex.
RowMatrix spread(const ModelData& model, const Embedding& embedding, const std::vector<float>& values) {
  const auto vertices = static_cast<Eigen::Index>(model.vertices());
  RowMatrix rows = RowMatrix::Map(values.data(), vertices, std::ssize(values) / vertices);
  for (size_t i = 0; i < model.links.size(); i += 2) rows.row(model.links[i]) += rows.row(model.links[i + 1]);
  return embedding.weights.cast<float>() * rows;
}

/// For a stored model of strands, whose vertices each follow the same number of whole guides.
void spread_strands(const Embedding& embedding, const std::vector<Link>& links, ModelData& model) {
  const size_t nodes = model.strands.nodes;
  NodeWeightRows rows;
  for (size_t i = 0; i < model.basis.size(); ++i) {
    rows.nodes.push_back(model.guides[i / nodes] * nodes + i % nodes);
    if ((i + 1) % (model.basis.size() / model.vertices()) == 0) rows.ends.push_back(i + 1);
  }
  rows.values = model.basis;
  const auto count = static_cast<Eigen::Index>(model.strands.count * nodes);
  rows = stored_rows(embedding.weights.cast<float>() * chained_rows(rows, count, model.links), links);
  std::vector<std::map<uint32_t, std::array<float, kMaxNodes>>> guides(rows.ends.size());
  size_t each = 1;
  for (size_t v = 0, i = 0; v < guides.size(); each = std::max(each, guides[v++].size())) {
    for (; i < rows.ends[v]; ++i) guides[v][rows.nodes[i] / nodes][rows.nodes[i] % nodes] = rows.values[i];
  }
  model.guides.clear();
  model.basis.clear();
  for (size_t v = 0; v < guides.size(); ++v) {
    for (const auto& [guide, weights] : guides[v]) {
      model.guides.push_back(guide);
      model.basis.insert(model.basis.end(), weights.data(), weights.data() + nodes);
    }
    model.guides.resize((v + 1) * each);
    model.basis.resize(model.guides.size() * nodes);
  }
}

}  // namespace

ModelData dress_model(ModelData model, const Body& body) {
  if (!body.embedding) return model;
  const Embedding& embedding = *body.embedding;
  const bool dense = model.strands.count == 0 && model.nodes.empty();
  if (const size_t vertices = embedding.mesh.vertex_count();
      dense && vertices * (6 * model.coefficients() + 64) > kMaxFileBytes) {
    throw std::runtime_error(
        fmt::format("a model of {} vertices and {} basis vectors would pass the limit of 2 GiB; "
                    "use a lighter mesh",
                    vertices, model.coefficients()));
  }
  RowMatrix mean = spread(model, embedding, model.mean);
  RowMatrix anchors = model.anchors.empty() ? RowMatrix() : spread(model, embedding, model.anchors);
  (model.anchors.empty() ? mean : anchors) += embedding.offsets.transpose().cast<float>();
  const std::vector<Link> links = visible_links(model, embedding);
  const auto with_edges = [&](RowMatrix rows) {
    for (auto link = links.rbegin(); link != links.rend(); ++link)
      rows.row(link->vertex) -= rows.row(link->parent);
    return std::vector(rows.data(), rows.data() + rows.size());
  };
  if (dense) {
    model.basis = with_edges(spread(model, embedding, model.basis));
  } else if (!model.nodes.empty()) {
    model.nodes.vertices = stored_rows(embedding.weights.cast<float>() * vertex_weights(model), links);
  } else {
    spread_strands(embedding, links, model);
  }
  model.mean = with_edges(std::move(mean));
  model.anchors.assign(anchors.data(), anchors.data() + anchors.size());
  store_topology(embedding.mesh, links, model);
  if (body.rigging) model.skeleton.skin = skin_data(visible_rigging_of(model, body));
  return model;
}

Eigen::VectorXd visible_masses(const Body& body) {
  if (!body.embedding) return body.masses;
  const Embedding& embedding = *body.embedding;
  if (embedding.masses.size() > 0) return embedding.masses;
  Eigen::VectorXd left = body.masses;
  Eigen::VectorXd masses = Eigen::VectorXd::Zero(embedding.mesh.vertex_count());
  for (int vertex = 0; vertex < masses.size(); ++vertex) {
    if (const int source = source_of(embedding, vertex); source >= 0) std::swap(masses[vertex], left[source]);
  }
  return masses;
}

}  // namespace lissom
