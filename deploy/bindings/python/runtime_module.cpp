// lissom._runtime: lissom.hpp for Python. lissom/_runtime.pyi declares and documents it.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cstring>
#include <lissom/lissom.hpp>
#include <stdexcept>
#include <string>

#include "deploy/bindings/python/buffer.h"
#include "deploy/format/lfs_pointer.h"

namespace lissom {
namespace {

namespace nb = nanobind;
using namespace nb::literals;

constexpr size_t kPoseValues = sizeof(lissom_pose) / sizeof(double);

template <class Value>
using Array = nb::ndarray<nb::numpy, Value, nb::c_contig, nb::device::cpu>;

enum class StatusBits : uint8_t {};

struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

void check(lissom_result result) {
  if (result == LISSOM_ERROR_MEMORY) throw std::bad_alloc();
  if (result != LISSOM_OK) throw Failure(lissom_result_text(result));
}

template <class Value>
Array<Value> new_array(std::initializer_list<size_t> shape) {
  size_t size = 1;
  for (const size_t length : shape) size *= length;
  auto values = std::make_unique<std::vector<Value>>(std::max<size_t>(size, 1));
  const nb::capsule owner(values.get(),
                          [](void* held) noexcept { delete static_cast<std::vector<Value>*>(held); });
  return Array<Value>(values.release()->data(), shape, owner);
}

/// Calls use(poses) with `count` of them, from anything that NumPy takes for an array of numbers.
template <class Use>
void with_poses(nb::handle poses, size_t count, const Use& use) {
  const auto use_buffer = [&](const Buffer<const double>& values) {
    if (values.row_size() != kPoseValues || values.size() != count * kPoseValues)
      throw Failure("needs " + std::to_string(count) + " poses, each of x, y, z, qx, qy, qz and qw");
    check(use(reinterpret_cast<const lissom_pose*>(values.data())));
  };
  if (const Buffer<const double> values(poses); values.data() != nullptr) return use_buffer(values);
  use_buffer(Buffer<const double>(nb::module_::import_("numpy").attr("require")(poses, "float64", "CA")));
}

/// The caller's own array, which is never converted, since a copy would take the result.
template <class Value>
Value* writable(const Buffer<Value>& out, size_t size) {
  if (out.size() != size) {
    throw Failure("out must be a writable, contiguous array of " + std::to_string(size) + " float" +
                  std::to_string(8 * sizeof(Value)) + " values");
  }
  return out.data();
}

template <class Value, class Write>
nb::object filled(nb::handle out, std::initializer_list<size_t> shape, const Write& write) {
  size_t size = 1;
  for (const size_t length : shape) size *= length;
  nb::object result = out.is_none() ? nb::cast(new_array<Value>(shape)) : nb::borrow(out);
  check(write(writable(Buffer<Value>(result), size)));
  return result;
}

template <auto Count, auto Name>
nb::tuple names_of(const Model& model) {
  nb::list names;
  for (size_t i = 0; i < Count(model.get()); ++i) {
    const char* name = Name(model.get(), i);
    names.append(
        nb::steal(PyUnicode_DecodeUTF8(name, static_cast<Py_ssize_t>(std::strlen(name)), "replace")));
  }
  return nb::tuple(names);
}

void bind_model(nb::module_& module) {
  nb::class_<Model>(module, "Model")
      .def(
          "__init__",
          [](Model* place, const nb::bytes& data) {
            Model model;
            if (is_lfs_pointer({data.c_str(), data.size()})) throw Failure(kLfsPointerCause);
            check(model.load(data.c_str(), data.size()));
            std::construct_at(place, std::move(model));
          },
          "data"_a)
      .def_prop_ro("vertex_count", &Model::vertex_count)
      .def_prop_ro("coefficient_count", &Model::coefficient_count)
      .def_prop_ro("time_step", &Model::time_step)
      .def_prop_ro("joint_names", names_of<lissom_model_joint_count, lissom_model_joint_name>)
      .def_prop_ro("bone_names", names_of<lissom_model_bone_count, lissom_model_bone_name>)
      .def_prop_ro("triangles",
                   [](const Model& model) {
                     size_t count = 0;
                     const uint32_t* corners = lissom_model_triangles(model.get(), &count);
                     const Array<uint32_t> triangles = new_array<uint32_t>({count, 3});
                     std::copy_n(corners, 3 * count, triangles.data());
                     return nb::cast(triangles);
                   })
      .def_prop_ro("bind_poses",
                   [](const Model& model) {
                     const Array<double> poses = new_array<double>({model.joint_count(), kPoseValues});
                     for (size_t joint = 0; joint < model.joint_count(); ++joint)
                       check(lissom_model_joint_bind_pose(
                           model.get(), joint, reinterpret_cast<lissom_pose*>(poses.data()) + joint));
                     return nb::cast(poses);
                   })
      .def(
          "control_range",
          [](const Model& model, lissom_control control) {
            std::pair<double, double> range;
            return lissom_model_control_range(model.get(), control, &range.first, &range.second) != 0
                       ? std::optional(range)
                       : std::nullopt;
          },
          "control"_a);
}

template <auto Call>
void give_poses(Instance& instance, nb::handle poses) {
  const size_t joints = instance.model().joint_count();
  with_poses(poses, joints, [&](const lissom_pose* world) { return Call(instance.get(), world, joints); });
}

void bind_inputs(nb::class_<Instance>& instances) {
  instances
      .def(
          "set",
          [](Instance& instance, lissom_setting setting, double value) {
            check(instance.set(setting, value));
          },
          "setting"_a, "value"_a)
      .def(
          "set_wind",
          [](Instance& instance, double x, double y, double z) { check(instance.set_wind(x, y, z)); }, "x"_a,
          "y"_a, "z"_a)
      .def(
          "set_platform",
          [](Instance& instance, nb::handle pose, double felt) {
            if (pose.is_none()) return check(instance.set_platform(nullptr, felt));
            with_poses(pose, 1, [&](const lissom_pose* world) { return instance.set_platform(world, felt); });
          },
          "pose"_a.none(), "felt"_a = 0.0)
      .def(
          "advance",
          [](Instance& instance, double dt, nb::handle poses) {
            const size_t joints = instance.model().joint_count();
            with_poses(poses, joints,
                       [&](const lissom_pose* world) { return instance.advance_joints(dt, world, joints); });
          },
          "dt"_a, "poses"_a)
      .def("step", give_poses<lissom_step_joints>, "poses"_a)
      .def("reset", give_poses<lissom_reset_joints>, "poses"_a)
      .def("teleport", give_poses<lissom_teleport_joints>, "poses"_a)
      .def(
          "restore",
          [](Instance& instance, const nb::bytes& state) {
            check(lissom_state_restore(instance.get(), state.c_str(), state.size()));
          },
          "state"_a);
}

void bind_outputs(nb::class_<Instance>& instances) {
  instances
      .def_prop_ro("status",
                   [](const Instance& instance) { return static_cast<StatusBits>(instance.status()); })
      .def(
          "vertices",
          [](const Instance& instance, nb::handle out, nb::handle normals, lissom_space space) {
            const size_t count = instance.model().vertex_count();
            std::optional<Buffer<float>> normal_buffer;
            float* normal_values =
                normals.is_none() ? nullptr : writable(normal_buffer.emplace(normals), 3 * count);
            return filled<float>(out, {count, 3}, [&](float* positions) {
              return instance.decode({.positions = positions,
                                      .normals = normal_values,
                                      .vertex_capacity = count,
                                      .space = space});
            });
          },
          "out"_a = nb::none(), "normals"_a = nb::none(), "space"_a = LISSOM_SPACE_WORLD)
      .def(
          "coefficients",
          [](const Instance& instance, nb::handle out) {
            const size_t count = instance.model().coefficient_count();
            if (count == 0) throw Failure("only a part of a character has coefficients");
            return filled<float>(
                out, {count}, [&](float* weights) { return instance.decode_coefficients(weights, count); });
          },
          "out"_a = nb::none())
      .def(
          "bones",
          [](const Instance& instance, nb::handle out) {
            const size_t count = instance.model().bone_count();
            if (count == 0) throw Failure("this model has no bones");
            return filled<double>(out, {count, kPoseValues}, [&](double* poses) {
              return instance.decode_bones(reinterpret_cast<lissom_pose*>(poses), count);
            });
          },
          "out"_a = nb::none())
      .def("save", [](const Instance& instance) {
        std::string state(lissom_state_size(instance.model().get()), 0);
        check(lissom_state_save(instance.get(), state.data(), state.size()));
        return nb::bytes(state.data(), state.size());
      });
}

void bind_constants(nb::module_& module) {
  nb::enum_<lissom_setting>(module, "Setting")
      .value("WEIGHT", LISSOM_SETTING_WEIGHT)
      .value("TELEPORT_DISTANCE", LISSOM_SETTING_TELEPORT_DISTANCE)
      .value("TELEPORT_ANGLE", LISSOM_SETTING_TELEPORT_ANGLE)
      .value("MAX_STEPS", LISSOM_SETTING_MAX_STEPS)
      .value("SLEEP", LISSOM_SETTING_SLEEP)
      .value("INHERIT_VELOCITY", LISSOM_SETTING_INHERIT_VELOCITY)
      .value("STIFFNESS", LISSOM_SETTING_STIFFNESS)
      .value("DAMPING", LISSOM_SETTING_DAMPING)
      .value("SCALE", LISSOM_SETTING_SCALE)
      .value("POSE_RATE", LISSOM_SETTING_POSE_RATE)
      .value("PUSH_OUT", LISSOM_SETTING_PUSH_OUT)
      .value("SMOOTHING", LISSOM_SETTING_SMOOTHING)
      .value("DETAIL", LISSOM_SETTING_DETAIL)
      .value("UPDATE_RATE", LISSOM_SETTING_UPDATE_RATE)
      .value("AXES", LISSOM_SETTING_AXES);
  nb::enum_<lissom_control>(module, "Control")
      .value("STIFFNESS", LISSOM_CONTROL_STIFFNESS)
      .value("DAMPING", LISSOM_CONTROL_DAMPING)
      .value("WIND", LISSOM_CONTROL_WIND);
  nb::enum_<lissom_space>(module, "Space")
      .value("WORLD", LISSOM_SPACE_WORLD)
      .value("DRIVER", LISSOM_SPACE_DRIVER);
  nb::enum_<StatusBits>(module, "Status", nb::is_flag())
      .value("INPUT_LIMITED", StatusBits{LISSOM_STATUS_INPUT_LIMITED})
      .value("STATE_LIMITED", StatusBits{LISSOM_STATUS_STATE_LIMITED})
      .value("TELEPORTED", StatusBits{LISSOM_STATUS_TELEPORTED})
      .value("TIME_DROPPED", StatusBits{LISSOM_STATUS_TIME_DROPPED})
      .value("ASLEEP", StatusBits{LISSOM_STATUS_ASLEEP})
      .value("GLIDING", StatusBits{LISSOM_STATUS_GLIDING});
}

}  // namespace
}  // namespace lissom

NB_MODULE(_runtime, module) {
  using namespace lissom;
  const nb::exception<Failure> error(module, "LissomError");
  bind_constants(module);
  bind_model(module);
  nb::class_<Instance> instances(module, "Instance");
  instances.def(
      "__init__",
      [](Instance* place, const Model& model) {
        Instance instance(model);
        if (instance.get() == nullptr) throw std::bad_alloc();
        std::construct_at(place, std::move(instance));
      },
      "model"_a);
  bind_inputs(instances);
  bind_outputs(instances);
}
