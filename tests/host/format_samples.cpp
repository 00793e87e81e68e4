#include "tests/host/format_samples.h"

#include <zlib.h>

#include <algorithm>
#include <cstdint>

namespace lissom {
namespace {

using std::string;

template <class Value>
string little(std::initializer_list<Value> values) {
  return {reinterpret_cast<const char*>(values.begin()), values.size() * sizeof(Value)};
}

template <class Value>
string big(std::initializer_list<Value> values) {
  string bytes = little(values);
  for (auto at = bytes.begin(); at != bytes.end(); at += sizeof(Value)) std::reverse(at, at + sizeof(Value));
  return bytes;
}

const std::initializer_list<double> kTet{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2};
const std::initializer_list<float> kQuad{0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0};

/// `array(bytes)` gives the rest of a DataArray's opening tag, and its content.
template <class Array>
string vtu(const string& attributes, Array array, const string& appended = "") {
  string text = "<VTKFile type='UnstructuredGrid' byte_order='LittleEndian' " + attributes +
                "><UnstructuredGrid><Piece NumberOfPoints='4' NumberOfCells='1'><Points>";
  text += "<DataArray type='Float64' NumberOfComponents='3' " + array(little(kTet)) +
          "</DataArray></Points><Cells>";
  text +=
      "<DataArray type='Int64' Name='connectivity' " + array(little<int64_t>({0, 1, 2, 3})) + "</DataArray>";
  text += "<DataArray type='Int32' Name='offsets' " + array(little({4})) + "</DataArray>";
  text += "<DataArray type='UInt8' Name='types' " + array("\x0A") +
          "</DataArray></Cells></Piece></UnstructuredGrid>";
  if (!appended.empty()) text += "<AppendedData encoding='raw'>\n_" + appended + "\n</AppendedData>";
  return text + "</VTKFile>";
}

string zlib_array(const string& bytes) {
  string packed(200, '\0');
  uLongf size = packed.size();
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
           bytes.size());
  return "format='binary'>" + to_base64(little<uint64_t>({1, 32768, bytes.size(), size})) +
         to_base64(packed.substr(0, size));
}

void add_volumes(std::map<string, string>& files) {
  const string nodes = "4\n1 0 0 0\n3 1 0 0\n5 0 1 0\n9 0 0 2\n";
  files["tet 1.msh"] = "$NOD\n" + nodes + "$ENDNOD\n$ELM\n1\n1 4 1 1 4 1 3 5 9\n$ENDELM\n";
  files["tet 2.msh"] =
      "$MeshFormat\r\n2.2 0 8\r\n$EndMeshFormat\r\n$PhysicalNames\n1\n3 1 \"a "
      "#1\"\n$EndPhysicalNames\n$Nodes\n" +
      nodes + "$EndNodes\n$Elements\n2\n1 2 2 0 1 1 3 5\n2 4 3 0 1 -2 1 3 5 9\n$EndElements\n";
  string numbered;
  for (int i = 0; i < 4; ++i) numbered += big({i + 1}) + big(kTet).substr(24 * i, 24);
  files["tet 2 binary.msh"] = "$MeshFormat\n2.2 1 8\n" + big({1}) + "\n$EndMeshFormat\n$Nodes\n4\n" +
                              numbered + "\n$EndNodes\n$Elements\n1\n" + big({4, 1, 2, 1, 0, 0, 1, 2, 3, 4}) +
                              "\n$EndElements\n";
  files["tet 4.msh"] =
      "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n2 4 1 4\n1 1 1 1\n4\n0 0 0 0.5\n3 1 0 3\n1\n2\n3\n"
      "1 0 0\n0 1 0\n0 0 2\n$EndNodes\n$Elements\n1 1 1 1\n3 1 4 1\n1 4 1 2 3\n$EndElements\n";
  files["tet 4 binary.msh"] = "$MeshFormat\n4.1 1 8\n" + little({1}) + "\n$EndMeshFormat\n$Nodes\n" +
                              little<uint64_t>({1, 4, 1, 4}) + little({3, 1, 0}) +
                              little<uint64_t>({4, 1, 2, 3, 4}) + little(kTet) + "\n$EndNodes\n$Elements\n" +
                              little<uint64_t>({1, 1, 1, 1}) + little({3, 1, 4}) +
                              little<uint64_t>({1, 1, 1, 2, 3, 4}) + "\n$EndElements\n";
  files["tet.vtk"] =
      "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD f 1\nt 1 1 double\nnan\nPOINTS "
      "4 float\n"
      "0 0 0 1 0\n0 0 1 0 0 0 2\nMETADATA\nINFORMATION 0\n\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10";
  files["tet binary.vtk"] =
      "# vtk DataFile Version 5.1\ntitle\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n" + big(kTet) +
      "\nCELLS 2 4\nOFFSETS vtktypeint64\n" + big<int64_t>({0, 4}) + "\nCONNECTIVITY vtktypeint64\n" +
      big<int64_t>({0, 1, 2, 3}) + "\nCELL_TYPES 1\n" + big({10}) + "\nPOINT_DATA 4\n";
  const auto sized = [](const string& bytes) {
    return little({static_cast<uint32_t>(bytes.size())}) + bytes;
  };
  files["tet base64.vtu"] =
      vtu("", [&](const string& bytes) { return "format='binary'>" + to_base64(sized(bytes)); });
  files["tet zlib.vtu"] = vtu("header_type='UInt64' compressor='vtkZLibDataCompressor'", zlib_array);
  string appended;
  const auto append = [&](const string& bytes) {
    appended += sized(bytes);
    return "format='appended' offset='" + std::to_string(appended.size() - bytes.size() - 4) + "'>";
  };
  files["tet raw.vtu"] = vtu("", append, appended);
  files["tet.veg"] =
      "*VERTICES\n4 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 2\n*ELEMENTS\nTET\n1 4 0\n1 0, 1, 2, "
      "3\n*MATERIAL m\nENU, 1, 1, 0.4\n";
  files["tet.mesh"] =
      "MeshVersionFormatted 1\nDimension 3\nVertices\n4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 2 "
      "0\nTetrahedra\n1\n1 2 3 4 0\n";
}

void add_surfaces(std::map<string, string>& files) {
  const string points = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";
  const string ply =
      " 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
      "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
  files["quad.ply"] = "ply\nformat ascii" + ply + points + "4 0 1 2 3\n";
  files["quad big.ply"] = "ply\nformat binary_big_endian" + ply + big(kQuad) + "\4" + big({0, 1, 2, 3});
  files["quad.off"] = "OFF\n# comment\n4 1 0\n" + points + "4 0 1 2 3 255 0 0\n";
  files["quad.vtk"] = "# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n" + points +
                      "POLYGONS 1 5\n4 0 1 2 3\n";
  files["quad.obj"] = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nusemtl a\nf 1/1 2/1 3/2 4/2\n";
  const string facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\n";
  files["quad.stl"] = "solid vertex\n" + facet + "vertex 1 0 0\nvertex 1 1 0\nendloop\nendfacet\n" + facet +
                      "vertex 1 1 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid vertex\n";
  files["quad binary.stl"] = "solid" + string(75, ' ') + little({2}) +
                             little<float>({0, 0, 1, 0, 0, 0, 1, 0, 0, 1, 1, 0}) + "ab" +
                             little<float>({0, 0, 1, 0, 0, 0, 1, 1, 0, 0, 1, 0}) + "ab";
  // A fan of half the size, under a node that doubles it.
  files["quad.gltf"] = R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
    "nodes": [{"scale": [2, 2, 2], "children": [1]}, {"mesh": 0}, {"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
    "bufferViews": [{"buffer": 0, "byteLength": 48}],
    "buffers": [{"byteLength": 48, "uri": "data:application/octet-stream;base64,)" +
                       to_base64(little<float>({0, 0, 0, 0.5, 0, 0, 0.5, 0.5, 0, 0, 0.5, 0})) + "\"}]}";
}

void add_strands(std::map<string, string>& files) {
  const string first = little<float>({0, 0, 0, 0, -1, 0});
  const string second = little<float>({1, 0, 0, 1, -1, 0, 1, -2, 0});
  files["strands.hair"] =
      "HAIR" + little({2, 5, 3, 0}) + string(108, '\0') + little<uint16_t>({1, 2}) + first + second;
  files["strands.data"] = little({2, 2}) + first + little({3}) + second;
  const string ply =
      "ply\nformat binary_little_endian 1.0\nelement vertex 5\nproperty float x\nproperty float y\nproperty "
      "float z\n";
  files["strands.ply"] = ply + "element strand 2\nproperty ushort nsegs\nend_header\n" + first + second +
                         little<uint16_t>({1, 2});
  files["strands edges.ply"] = ply +
                               "element edge 3\nproperty int vertex1\nproperty int vertex2\nend_header\n" +
                               first + second + little({0, 1, 2, 3, 3, 4});
  files["one strand.tfx"] =
      little({4.0F}) + little({1, 2, 32, 0, 0, 0, 0}) + little<float>({0, 0, 0, 0, 0, -1, 0, 1});
}

void add_motions(std::map<string, string>& files) {
  files["motion.bvh"] =
      "HIERARCHY\nROOT Hips\n{\nOFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation "
      "Yrotation\n"
      "JOINT Left Arm {\nOFFSET 0 2 0\nCHANNELS 1 Yrotation\nEnd Site\n{\nOFFSET 0 1 0\n}\n}\n}\n"
      "MOTION\nFrames: 2\nFrame Time: .2\n0 0 0 0 0 0 0\n1 0 0 90 90 0 0\n";
  files["motion.txt"] =
      "# timestamp tx ty tz qx qy qz qw\n1305031098.5 1 2 3 0 0 0 1\n1305031099.0 1 2 4 0 0 0.6 0.8\n";
  files["motion.csv"] =
      "frame;Time (ms);pos_x [cm];pos_y [cm];pos_z [cm]\n1;0;0;0;0\n2;0;0;0;0\n3;250;;;\n4;500;150,5;0;0\n";
  // The parent moves along x by a spline from 0 to 1 with flat ends, or by a step.
  files["motion.gltf"] =
      R"({"asset": {"version": "2.0"},
    "nodes": [{"name": "parent", "children": [1]}, {"name": "child", "translation": [0, 2, 0]}],
    "animations": [
      {"name": "spline", "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
       "samplers": [{"input": 0, "output": 1, "interpolation": "CUBICSPLINE"}]},
      {"name": "step", "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
       "samplers": [{"input": 0, "output": 2, "interpolation": "STEP"}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 2, "type": "SCALAR"},
                  {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 6, "type": "VEC3"},
                  {"bufferView": 0, "byteOffset": 44, "componentType": 5126, "count": 2, "type": "VEC3"}],
    "bufferViews": [{"buffer": 0, "byteLength": 80}],
    "buffers": [{"byteLength": 80, "uri": "data:application/octet-stream;base64,)" +
      to_base64(little<float>({0, 1}) + string(48, '\0') + little<float>({1, 0, 0, 0, 0, 0})) + "\"}]}";
}

}  // namespace

string to_base64(const string& bytes) {
  const string digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  string text;
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const string group = bytes.substr(at, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < group.size(); ++i) bits |= static_cast<uint8_t>(group[i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) text += i <= group.size() ? digits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

const std::map<string, string>& format_samples() {
  static const std::map<string, string> kFiles = [] {
    std::map<string, string> files;
    for (const auto add : {add_volumes, add_surfaces, add_strands, add_motions}) add(files);
    return files;
  }();
  return kFiles;
}

}  // namespace lissom
