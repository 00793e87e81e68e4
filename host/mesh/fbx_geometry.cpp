#include "host/mesh/fbx_geometry.h"

#include <fmt/format.h>

#include "host/mesh/appearance.h"

namespace lissom {
namespace {

Points fbx_points(const FbxFile& file, const FbxRecord& record) {
  const std::span<const double> numbers = file.numbers(record, 3);
  return Points::Map(numbers.data(), 3, std::ssize(numbers) / 3);
}

/// The last corner of a polygon or a line is stored with its bits flipped.
void read_fbx_polygons(const FbxFile& file, const FbxRecord& indices, bool lines, FbxGeometry& geometry) {
  int first = 0;
  for (const double stored : file.numbers(indices)) {
    geometry.corners.push_back(
        file.index(indices, stored < 0 ? -1 - stored : stored, geometry.points.cols()));
    const auto end = static_cast<int>(geometry.corners.size());
    const bool last = stored < 0 || end == std::ssize(indices.array);
    if (end - first > 1 && (last || lines))
      geometry.polygons.push_back({.first = lines ? end - 2 : first, .size = lines ? 2 : end - first});
    if (last) first = end;
  }
}

/// For each corner, the item of that layer which it takes. Empty if the layer goes by edges, or by nothing.
std::vector<int> items_of_corners(const FbxRecord& layer, const FbxGeometry& geometry) {
  const std::string_view mapping = layer["MappingInformationType"].text();
  if (mapping.starts_with("ByVert") || mapping == "ByControlPoint") return geometry.corners;
  if (mapping != "ByPolygonVertex" && mapping != "ByPolygon" && mapping != "AllSame") return {};
  std::vector<int> items(geometry.corners.size());
  for (int polygon = 0; mapping != "AllSame" && polygon < std::ssize(geometry.polygons); ++polygon) {
    const auto& [first, size, material] = geometry.polygons[polygon];
    for (int corner = first; corner < first + size; ++corner)
      items[corner] = mapping == "ByPolygon" ? polygon : corner;
  }
  return items;
}

/// Layers only dress a mesh, and exporters leave gaps in them, so what is missing or not finite is `usual`.
std::vector<FbxGeometry::Layer> fbx_layers(const FbxRecord& source, const FbxGeometry& geometry,
                                           const std::string& kind, const std::string& array,
                                           const Eigen::VectorXd& usual, size_t most) {
  std::vector<FbxGeometry::Layer> layers;
  const Eigen::Index rows = usual.size();
  for (const FbxRecord& layer : source.children) {
    if (layer.name != "LayerElement" + kind || layers.size() == most) continue;
    const std::vector<double>& values = layer[array].array;
    const std::vector<int> items = items_of_corners(layer, geometry);
    if (values.empty() || items.empty()) continue;
    const std::vector<double>& indices =
        (layer[array + "Index"].exists() ? layer[array + "Index"] : layer[kind + "Index"]).array;
    const bool direct = layer["ReferenceInformationType"].text() == "Direct" || indices.empty();
    Eigen::MatrixXd columns = usual.replicate(1, std::ssize(items));
    for (int corner = 0; corner < columns.cols(); ++corner) {
      const int item = items[corner];
      const double at = direct ? item : item < std::ssize(indices) ? indices[item] : -1;
      if (!(at >= 0 && (at + 1) * static_cast<double>(rows) <= static_cast<double>(values.size()))) continue;
      const auto value = Eigen::VectorXd::Map(&values[rows * static_cast<Eigen::Index>(at)], rows);
      if ((value.array().abs() < 1e30).all()) columns.col(corner) = value;
    }
    layers.push_back({.name = std::string(layer["Name"].text()), .values = std::move(columns)});
  }
  return layers;
}

void read_fbx_material_numbers(const FbxRecord& layer, FbxGeometry& geometry) {
  const std::vector<double>& numbers = layer["Materials"].array;
  const std::vector<int> items = items_of_corners(layer, geometry);
  if (numbers.empty() || items.empty()) return;
  for (FbxGeometry::Polygon& polygon : geometry.polygons) {
    const double number = numbers[std::min<size_t>(items[polygon.first], numbers.size() - 1)];
    polygon.material = number > 0 && number < 1e9 ? static_cast<int>(number) : 0;
  }
}

std::optional<Eigen::Affine3d> fbx_matrix(const FbxFile& file, const FbxRecord& record) {
  if (!record.exists()) return std::nullopt;
  if (file.numbers(record).size() != 16) file.fail(record, "is not 16 numbers");
  return Eigen::Affine3d(Eigen::Matrix4d::Map(record.array.data()).topRows<3>());
}

void read_fbx_skin(const FbxFile& file, const FbxObject& skin, FbxGeometry& geometry) {
  for (const FbxObject* source : skin.sources_of("Deformer", "Cluster")) {
    const std::vector<const FbxObject*> joints = source->sources_of("Model");
    if (joints.empty()) continue;  // its joint was left out of the export
    const FbxRecord& record = *source->record;
    FbxGeometry::Cluster cluster{.node = file.node_of(joints.front()),
                                 .joint_to_world = fbx_matrix(file, record["TransformLink"]),
                                 .model_to_joint = fbx_matrix(file, record["Transform"])};
    const std::span<const double> points = file.numbers(record["Indexes"]),
                                  weights = file.numbers(record["Weights"]);
    if (points.size() != weights.size())
      file.fail(record, fmt::format("has {} Indexes, but {} Weights", points.size(), weights.size()));
    for (size_t i = 0; i < points.size(); ++i) {
      if (weights[i] > 0)
        cluster.weights.emplace_back(file.index(record["Indexes"], points[i], geometry.points.cols()),
                                     weights[i]);
    }
    geometry.clusters.push_back(std::move(cluster));
  }
}

/// Each shape is whole at its own stop, and fades out towards the next. The plain mesh is a stop at 0.
std::vector<double> weights_between_stops(const std::vector<double>& stops, double percent) {
  std::map<double, int> shapes{{0, -1}};
  for (int i = 0; i < std::ssize(stops); ++i) shapes.try_emplace(stops[i], i);
  std::vector<double> weights(stops.size());
  if (shapes.size() < 2) return weights;
  auto above = shapes.upper_bound(percent);
  if (above == shapes.begin()) ++above;
  if (above == shapes.end()) --above;
  const auto below = std::prev(above);
  const double share = (percent - below->first) / (above->first - below->first);
  if (above->second >= 0) weights[above->second] = share;
  if (below->second >= 0) weights[below->second] = 1 - share;
  return weights;
}

void read_fbx_shapes(const FbxFile& file, const FbxObject& channel, FbxGeometry& geometry) {
  const std::vector<const FbxObject*> sources = channel.sources_of("Geometry", "Shape");
  const std::span<const double> stated = file.numbers((*channel.record)["FullWeights"]);
  // Blender puts a lone shape's weights for each vertex there.
  std::vector<double> stops(stated.begin(), stated.size() == sources.size() ? stated.end() : stated.begin());
  stops.resize(sources.size(), 100);
  const double percent = channel.number("DeformPercent", (*channel.record)["DeformPercent"].number());
  if (!std::isfinite(percent)) file.fail(*channel.record, "has a DeformPercent that is not a finite number");
  const std::vector<double> weights = weights_between_stops(stops, percent);
  for (size_t i = 0; i < sources.size(); ++i) {
    const FbxRecord& record = *sources[i]->record;
    FbxGeometry::Shape shape{
        .name = i + 1 == sources.size() ? channel.name : fmt::format("{}_{:g}", channel.name, stops[i]),
        .weight = weights[i],
        .offsets = fbx_points(file, record["Vertices"])};
    for (const double point : file.numbers(record["Indexes"]))
      shape.points.push_back(file.index(record["Indexes"], point, geometry.points.cols()));
    if (shape.offsets.cols() != std::ssize(shape.points))
      file.fail(record,
                fmt::format("has {} Indexes, but {} Vertices", shape.points.size(), shape.offsets.cols()));
    if (const std::vector<double>& normals = record["Normals"].array;
        normals.size() == 3 * shape.points.size())
      shape.normal_offsets = Points::Map(normals.data(), 3, shape.offsets.cols());
    if (!shape.normal_offsets.allFinite() || shape.normal_offsets.isZero(0)) shape.normal_offsets = Points();
    geometry.shapes.push_back(std::move(shape));
  }
}

}  // namespace

FbxGeometry::FbxGeometry(const FbxFile& file, const FbxObject& geometry) : name(geometry.name) {
  const FbxRecord& record = *geometry.record;
  const bool lines = geometry.is("Geometry", "Line");
  points = fbx_points(file, record[lines ? "Points" : "Vertices"]);
  read_fbx_polygons(file, record[lines ? "PointsIndex" : "PolygonVertexIndex"], lines, *this);
  read_fbx_material_numbers(record["LayerElementMaterial"], *this);
  uv_sets = fbx_layers(record, *this, "UV", "UV", Eigen::Vector2d::Zero(), kMaxAttributeSets);
  colour_sets = fbx_layers(record, *this, "Color", "Colors", Eigen::Vector4d::Ones(), kMaxAttributeSets);
  normals = fbx_layers(record, *this, "Normal", "Normals", Eigen::Vector3d::Zero(), 1);
  tangents = fbx_layers(record, *this, "Tangent", "Tangents", Eigen::Vector3d::Zero(), 1);
  binormals = fbx_layers(record, *this, "Binormal", "Binormals", Eigen::Vector3d::Zero(), 1);
  if (const auto skins = geometry.sources_of("Deformer", "Skin"); !skins.empty())
    read_fbx_skin(file, *skins.front(), *this);
  for (const FbxObject* deformer : geometry.sources_of("Deformer", "BlendShape")) {
    for (const FbxObject* channel : deformer->sources_of("Deformer", "BlendShapeChannel"))
      read_fbx_shapes(file, *channel, *this);
  }
}

Points FbxGeometry::shaped_points() const {
  Points shaped = points;
  for (const Shape& shape : shapes) {
    for (int i = 0; shape.weight != 0 && i < shape.offsets.cols(); ++i)
      shaped.col(shape.points[i]) += shape.weight * shape.offsets.col(i);
  }
  return shaped;
}

}  // namespace lissom
