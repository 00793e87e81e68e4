#include "host/mesh/fbx_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>

#include "deploy/io/files.h"
#include "deploy/io/input_error.h"
#include "deploy/io/text.h"
#include "host/mesh/valid_utf8.h"

namespace lissom {
namespace {

/// Text files put the class before the name, and binary ones after it.
std::string_view without_class(std::string_view name, bool binary) {
  if (binary) return name.substr(0, name.find(std::string_view("\0\1", 2)));
  const size_t end = name.find("::");
  return end == std::string_view::npos ? name : name.substr(end + 2);
}

const FbxObject* parent_model(const FbxObject& model, const FbxObject& root) {
  for (const auto& [object, property] : model.destinations) {
    if (property.empty() && (object == &root || object->is("Model"))) return object;
  }
  return nullptr;
}

}  // namespace

std::vector<const FbxObject*> FbxObject::sources_of(std::string_view kind, std::string_view type) const {
  std::vector<const FbxObject*> found;
  for (const Link& link : sources) {
    if (link.object->is(kind, type)) found.push_back(link.object);
  }
  return found;
}

const FbxRecord& FbxObject::property(std::string_view wanted) const {
  static const FbxRecord kNone;
  for (const FbxRecord* holder : {record, defaults}) {
    for (const FbxRecord& entry :
         (holder != nullptr ? *holder : kNone)["Properties70"].children | std::views::reverse) {
      if (entry.text() == wanted) return entry;
    }
  }
  return kNone;
}

Eigen::Vector3d FbxObject::vector(std::string_view wanted, double usual) const {
  const FbxRecord& entry = property(wanted);
  return {entry.number(4, usual), entry.number(5, usual), entry.number(6, usual)};
}

FbxFile::FbxFile(std::filesystem::path file) : path(std::move(file)) {
  std::string bytes = read_file(path);
  binary = bytes.starts_with("Kaydara FBX Binary");
  if (!binary && has_byte_order_mark(bytes)) bytes = decode_text(path, std::move(bytes));
  if (bytes.substr(0, 1024).find("FBX") == std::string::npos) throw InputError(path, "is not an FBX file");
  root_ = binary ? parse_binary_fbx(path, bytes) : parse_text_fbx(path, decode_text(path, std::move(bytes)));
  version = root_["FBXHeaderExtension"]["FBXVersion"].integer(0, 7400);
  if (version < 7000)
    throw InputError(path, fmt::format("is FBX version {}; export it as FBX 2011 or later", version));
  for (const char* section : {"Objects", "Connections"}) {
    if (!root_[section].exists())
      throw InputError(path, fmt::format("cannot be read as FBX: it has no {}; is it cut short?", section));
  }
  settings_.record = &root_["GlobalSettings"];
  read_objects();
  number_nodes();
}

void FbxFile::read_objects() {
  std::map<std::string_view, const FbxRecord*> templates;
  for (const FbxRecord& type : root_["Definitions"].children)
    templates[type.text()] = &type["PropertyTemplate"];
  std::map<int64_t, FbxObject*> numbered{{0, &objects_.emplace_back(&root_, nullptr, "RootNode")}};
  for (const FbxRecord& record : root_["Objects"].children) {
    const std::string_view name = without_class(record.text(1), binary);
    FbxObject& object = objects_.emplace_back(&record, templates[record.name], valid_utf8(name));
    numbered.try_emplace(record.integer(), &object);
    if (object.name != name && notes.empty()) {
      notes.push_back("some of its names are not UTF-8, so they lose letters, as " + excerpt(object.name) +
                      " does; export it with Unicode names to keep them");
    }
  }
  for (const FbxRecord& link : root_["Connections"].children) {
    if (link.text() != "OO" && link.text() != "OP") continue;
    const auto source = numbered.find(link.integer(1)), destination = numbered.find(link.integer(2));
    if (source == numbered.end() || destination == numbered.end()) continue;  // exporters leave such behind
    destination->second->sources.push_back({.object = source->second, .property = link.text(3)});
    source->second->destinations.push_back({.object = destination->second, .property = link.text(3)});
  }
}

void FbxFile::number_nodes() {
  const FbxObject& root = objects_.front();
  std::map<const FbxObject*, const FbxObject*> parents;
  std::vector<Node> waiting;
  for (const FbxObject& object : objects_ | std::views::reverse) {
    if (!object.is("Model")) continue;
    parents[&object] = parent_model(object, root);
    if (parents[&object] == nullptr) waiting.push_back({.model = &object, .parent = 0});
  }
  waiting.push_back({.model = &root});
  while (!waiting.empty()) {
    const Node node = waiting.back();
    waiting.pop_back();
    const auto number = static_cast<int>(nodes.size());
    if (!node_numbers_.try_emplace(node.model, number).second) continue;
    nodes.push_back(node);
    const std::vector<const FbxObject*> children = node.model->sources_of("Model");
    for (const FbxObject* child : children | std::views::reverse) {
      if (parents.at(child) == node.model) waiting.push_back({.model = child, .parent = number});
    }
  }
  if (nodes.size() <= parents.size()) throw InputError(path, "its nodes form a loop");
}

int FbxFile::node_of(const FbxObject* object) const {
  const auto found = node_numbers_.find(object);
  return found == node_numbers_.end() || found->second == 0 ? -1 : found->second;
}

double FbxFile::unit() const {
  const double centimetres = settings_.number("UnitScaleFactor", 1);
  if (!(centimetres > 0 && std::isfinite(centimetres)))
    throw InputError(path, "its UnitScaleFactor is not a positive number");
  return centimetres / 100;
}

Eigen::Affine3d FbxFile::to_standard() const {
  Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    const double column = settings_.number(name, row);
    if (column >= 0 && column < 3)
      axes(row, static_cast<int>(column)) = settings_.number(name + "Sign", 1) < 0 ? -1 : 1;
    ++row;
  }
  if (axes.determinant() == 0)
    throw InputError(path, "its CoordAxis, UpAxis and FrontAxis are not three axes");
  return Eigen::Affine3d(unit() * axes);
}

double FbxFile::ticks_per_second() const {
  // Files since 2019 may count in a coarser tick, and say so by any definition but 127.
  const FbxRecord& header = root_["FBXHeaderExtension"];
  const FbxRecord& definition = header["OtherFlags"]["TCDefinition"];
  const bool stated = definition.exists() && header["FBXHeaderVersion"].integer() >= 1004;
  return (stated ? definition.integer() == 127 : version < 8000) ? 46'186'158'000.0 : 141'120'000.0;
}

std::span<const double> FbxFile::numbers(const FbxRecord& record, size_t each) const {
  if (!std::ranges::all_of(record.array, [](double value) { return std::isfinite(value); }))
    fail(record, "holds a value that is not a finite number");
  if (record.array.size() % each != 0)
    fail(record, fmt::format("has {} numbers, which is no multiple of {}", record.array.size(), each));
  return record.array;
}

int FbxFile::index(const FbxRecord& record, double value, size_t count) const {
  if (!(value >= 0 && value < static_cast<double>(count)))
    fail(record, fmt::format("refers to item {} (counted from 0), but there are only {}", value, count));
  return static_cast<int>(value);
}

void FbxFile::fail(const FbxRecord& record, const std::string& cause) const {
  std::string place = record.exists() ? excerpt(valid_utf8(record.name)) : "a missing record";
  for (const FbxObject& object : objects_ | std::views::drop(1)) {
    const auto holds = [&](const FbxRecord& child) {
      return &child == &record ||
             std::ranges::any_of(child.children, [&](const FbxRecord& inner) { return &inner == &record; });
    };
    if (!object.name.empty() &&
        (object.record == &record || std::ranges::any_of(object.record->children, holds)))
      place += " of " + excerpt(object.name);
  }
  if (record.line > 0) throw InputError(path, record.line, place + " " + cause);
  throw InputError(path, place + " " + cause);
}

}  // namespace lissom
