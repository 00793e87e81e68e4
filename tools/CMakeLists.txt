file(GLOB web_files CONFIGURE_DEPENDS pages/web/*)
list(APPEND web_files "${PROJECT_SOURCE_DIR}/deploy/bindings/js/lissom.js")
add_custom_command(OUTPUT web_files.cpp DEPENDS ${web_files} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=web_files.cpp "-DFILES=${web_files}" -P "${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake")
# Generated, so the linter leaves it out.
lissom_library(lissom_web_files web_files.cpp)
set_target_properties(lissom_web_files PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# Apart from the rest, because LibTorch's headers include another protobuf's.
find_library(ONNX_PROTO_LIBRARY onnx_proto REQUIRED)
find_library(PROTOBUF_LIBRARY protobuf REQUIRED)
lissom_library(lissom_onnx onnx/coarse_graph.cpp onnx/graph.cpp onnx/node_graph.cpp onnx/onnx_export.cpp
  onnx/substep_drive.cpp
  PRIVATE ${ONNX_PROTO_LIBRARY} ${PROTOBUF_LIBRARY})
target_compile_definitions(lissom_onnx PRIVATE ONNX_ML=1 ONNX_NAMESPACE=onnx)

lissom_library(lissom_exports
  export/animated_glb.cpp export/character_export.cpp export/character_glb.cpp export/character_part.cpp
  export/fbx_glb.cpp export/flipbook.cpp export/glb_parts.cpp export/obj_sequence.cpp export/part_mesh.cpp
  export/performance.cpp export/vrm_edits.cpp
  PUBLIC lissom_bones)

lissom_library(lissom_tools
  cli/console.cpp cli/json_monitor.cpp
  farm/farm.cpp farm/job.cpp farm/manifest.cpp farm/part_scene.cpp farm/plan.cpp farm/slurm.cpp farm/summary.cpp
  pages/character_data.cpp pages/pages.cpp
  process/child.cpp process/signals.cpp
  PUBLIC lissom_bake lissom_exports lissom_onnx
  PRIVATE lissom_web_files tomlplusplus::tomlplusplus)

lissom_program(lissom
  cli/animate_command.cpp cli/bake_commands.cpp cli/character_facts.cpp cli/commands.cpp cli/convert_command.cpp
  cli/farm_commands.cpp cli/init_command.cpp cli/inspect_command.cpp cli/main.cpp cli/preview.cpp cli/result_text.cpp
  cli/rollout.cpp cli/scene_commands.cpp cli/scene_motion.cpp cli/simulate_command.cpp
  PRIVATE lissom_tools)
# Unlike a run path, this kind also serves the libraries' own needs, which a package relies on.
target_link_options(lissom PRIVATE LINKER:--disable-new-dtags)

foreach(target lissom_exports lissom_onnx lissom_tools lissom)
  target_compile_options(${target} PRIVATE -O1)
endforeach()

include(../cmake/PackageTools.cmake)
