#pragma once

#include <Eigen/Geometry>
#include <deque>
#include <map>
#include <span>

#include "host/mesh/fbx_record.h"

namespace lissom {

/// A model, a geometry, a deformer, a curve or the like, with the objects that are connected to it.
struct FbxObject {
  struct Link {
    const FbxObject* object;
    std::string_view property;  // empty if it is connected to the object as a whole
  };

  const FbxRecord* record = nullptr;
  const FbxRecord* defaults = nullptr;      // the file's template for its kind, if it has one
  std::string name;                         // valid UTF-8
  std::vector<Link> sources, destinations;  // in the file's order

  /// `kind` is the record's name, such as "Deformer", and `type` its class, such as "Skin".
  bool is(std::string_view kind, std::string_view type = {}) const {
    return record->name == kind && (type.empty() || record->text(2) == type);
  }
  std::vector<const FbxObject*> sources_of(std::string_view kind, std::string_view type = {}) const;

  /// Its values start at number 4. Empty if neither the object nor its template has it.
  const FbxRecord& property(std::string_view wanted) const;
  double number(std::string_view wanted, double usual) const { return property(wanted).number(4, usual); }
  Eigen::Vector3d vector(std::string_view wanted, double usual) const;
};

/// An FBX file of version 7, as text or binary. Faults throw InputError.
class FbxFile {
 public:
  struct Node {
    const FbxObject* model = nullptr;
    int parent = -1;
  };

  explicit FbxFile(std::filesystem::path file);
  FbxFile(const FbxFile&) = delete;
  FbxFile& operator=(const FbxFile&) = delete;

  const std::deque<FbxObject>& objects() const { return objects_; }
  /// Its place in `nodes`, or -1 if it is no model.
  int node_of(const FbxObject* object) const;
  /// Metres per file unit.
  double unit() const;
  /// From the file's unit and axes into metres, with Y up and Z to the front.
  Eigen::Affine3d to_standard() const;
  double ticks_per_second() const;

  /// A record's array, checked to be finite and to have a multiple of `each` numbers.
  std::span<const double> numbers(const FbxRecord& record, size_t each = 1) const;
  /// `value`, checked to lie from 0 to below `count`.
  int index(const FbxRecord& record, double value, size_t count) const;
  [[noreturn]] void fail(const FbxRecord& record, const std::string& cause) const;

  std::filesystem::path path;
  bool binary = false;
  int64_t version = 0;
  std::vector<Node> nodes;  // depth first, from the scene's root
  std::vector<std::string> notes;

 private:
  void read_objects();
  void number_nodes();

  FbxRecord root_;
  FbxObject settings_;
  std::deque<FbxObject> objects_;  // the scene's root first
  std::map<const FbxObject*, int> node_numbers_;
};

}  // namespace lissom
