#include "tests/host/rigged_sample.h"

#include "tests/host/format_samples.h"

namespace lissom {

nlohmann::json rigged_sample() {
  nlohmann::json gltf = nlohmann::json::parse(R"({
    "asset": {"version": "2.0"},
    "nodes": [{"name": "Rig", "scale": [0.01, 0.01, 0.01], "children": [1]},
              {"name": "Root", "children": [2]},
              {"name": "Arm", "translation": [0, 100, 0], "rotation": [0, 0, 0.70710678, 0.70710678], "children": [4]},
              {"name": "Sheet", "mesh": 0, "skin": 0, "translation": [9, 9, 9]},
              {"name": "Badge", "mesh": 0}],
    "materials": [{"name": "unused"}, {"name": "silk"}],
    "meshes": [{"name": "triangle", "primitives": [
      {"material": 1, "attributes": {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2, "JOINTS_1": 1, "WEIGHTS_1": 3}}]}],
    "skins": [{"joints": [2, 1], "inverseBindMatrices": 4}],
    "animations": [{"name": "Wave", "channels": [{"sampler": 0, "target": {"node": 2, "path": "translation"}}],
                    "samplers": [{"input": 5, "output": 6}]}]})");
  std::string buffer;
  const auto add = [&]<class Value>(const char* type, int count, const std::vector<Value>& values) {
    const size_t size = values.size() * sizeof(Value);
    gltf["accessors"].push_back({{"bufferView", gltf["bufferViews"].size()},
                                 {"componentType", sizeof(Value) == 1 ? 5121 : 5126},
                                 {"count", count},
                                 {"type", type}});
    gltf["bufferViews"].push_back({{"buffer", 0}, {"byteOffset", buffer.size()}, {"byteLength", size}});
    buffer.append(reinterpret_cast<const char*>(values.data()), size);
  };
  using Floats = std::vector<float>;
  add("VEC3", 3, Floats{0, 0, 0, 100, 100, 0, 0, 200, 0});
  add("VEC4", 3, std::vector<uint8_t>{0, 1, 99, 99, 0, 1, 99, 99, 0, 1, 99, 99});
  add("VEC4", 3, Floats{0, 1, 0, 0, 1, 0.5, 0, 0, 0.9, 0, 0, 0});
  add("VEC4", 3, Floats{0, 0, 0, 0, 0.5, 0, 0, 0, 0, 0, 0, 0});
  add("MAT4", 2, Floats{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, -100, 0, 1,  //
                        1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0,    0, 1});
  add("SCALAR", 2, Floats{0.5, 2});
  add("VEC3", 2, Floats{0, 100, 0, 0, 200, 0});
  gltf["buffers"].push_back(
      {{"byteLength", buffer.size()}, {"uri", "data:application/octet-stream;base64," + to_base64(buffer)}});
  return gltf;
}

}  // namespace lissom
