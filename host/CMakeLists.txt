find_package(Eigen3 3.4 REQUIRED NO_MODULE GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(Threads REQUIRED GLOBAL)
find_package(tomlplusplus REQUIRED GLOBAL)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(pugixml REQUIRED)
find_library(DRACO_LIBRARY draco REQUIRED)
find_library(MESHOPTIMIZER_LIBRARY meshoptimizer REQUIRED)
find_library(TINYGLTF_LIBRARY tinygltf REQUIRED)
find_library(GMP_LIBRARY gmp REQUIRED)
find_library(MPFR_LIBRARY mpfr REQUIRED)
find_path(CGAL_INCLUDE_DIR CGAL/version.h REQUIRED)
find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)

lissom_library(lissom_mesher asset/implicit_mesher.cpp PRIVATE ${MPFR_LIBRARY} ${GMP_LIBRARY})
target_include_directories(lissom_mesher SYSTEM PRIVATE ${CGAL_INCLUDE_DIR})
target_compile_options(lissom_mesher PRIVATE -O1 -frounding-math)

# Reading and preparing assets is not where the time goes, so it is compiled quickly.
lissom_library(lissom_assets
  asset/cloth_proxy.cpp asset/embedding.cpp asset/guides.cpp asset/one_side.cpp asset/repair.cpp
  asset/tetrahedralize.cpp asset/worn_cloth.cpp
  geometry/closest_point.cpp geometry/distance_grid.cpp geometry/nearest.cpp geometry/surface_search.cpp
  mesh/appearance.cpp mesh/glb_container.cpp mesh/glb_writer.cpp mesh/gltf.cpp
  mesh/fbx.cpp mesh/fbx_binary.cpp mesh/fbx_file.cpp mesh/fbx_geometry.cpp mesh/fbx_materials.cpp mesh/fbx_text.cpp
  mesh/fbx_transform.cpp
  mesh/gltf_document.cpp mesh/gltf_draco.cpp mesh/gltf_file.cpp mesh/gltf_materials.cpp mesh/gltf_meshopt.cpp
  mesh/gltf_skin.cpp mesh/gmsh.cpp mesh/grooms.cpp mesh/medit.cpp
  mesh/mesh.cpp mesh/mesh_builder.cpp mesh/obj.cpp mesh/off.cpp mesh/ply.cpp mesh/scalar_type.cpp mesh/stl.cpp
  mesh/tetgen.cpp mesh/token_reader.cpp mesh/topology.cpp mesh/vtk.cpp mesh/vtk_cells.cpp mesh/vtk_xml.cpp
  motion/motion_file.cpp
  rig/channel.cpp rig/character.cpp rig/fbx_animation.cpp rig/fbx_curve.cpp rig/fbx_rig.cpp rig/gltf_rig.cpp
  rig/bone_name.cpp rig/humanoid.cpp rig/humanoid_names.cpp rig/humanoid_shape.cpp rig/hierarchy.cpp rig/vrm.cpp
  PUBLIC lissom_io Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json ${TINYGLTF_LIBRARY}
  PRIVATE lissom_mesher pugixml::pugixml ZLIB::ZLIB
    ${DRACO_LIBRARY} ${MESHOPTIMIZER_LIBRARY})
target_compile_options(lissom_assets PRIVATE -O2)
lissom_tune_for_this_machine(lissom_assets)

lissom_library(lissom_bodies
  base/file_lock.cpp base/parallel.cpp base/progress.cpp
  body/attachment.cpp body/body.cpp body/damping.cpp body/obstacles.cpp body/plausibility.cpp body/rest_elements.cpp
  body/tet_clusters.cpp
  motion/excerpt.cpp motion/game_actions.cpp motion/game_motion.cpp motion/generate.cpp
  driver/skinning.cpp
  scene/feature_tables.cpp scene/placement.cpp scene/scene.cpp scene/table_reader.cpp
  PUBLIC lissom_assets lissom_runtime Threads::Threads
  PRIVATE tomlplusplus::tomlplusplus)
target_compile_options(lissom_bodies PRIVATE -O2)

lissom_library(lissom_characters
  motion/clip_file.cpp motion/clip_library.cpp motion/invented_clips.cpp motion/library_clip.cpp motion/library_play.cpp
  motion/skeleton_table.cpp motion/skeleton_track.cpp motion/stock_clips.cpp
  rig/bvh_rig.cpp rig/skeleton.cpp rig/retarget.cpp
  PUBLIC lissom_bodies)
lissom_library(lissom_outfits
  outfit/capsule_fit.cpp outfit/cut_edges.cpp outfit/garment.cpp outfit/hold.cpp outfit/outfit.cpp outfit/pieces.cpp
  outfit/riders.cpp outfit/selection.cpp
  PUBLIC lissom_characters)
target_compile_options(lissom_characters PRIVATE -O2)
target_compile_options(lissom_outfits PRIVATE -O2)

lissom_library(lissom_reference
  driver/frame.cpp
  energy/hessians.cpp energy/simplex_hessians.cpp
  sim/cholesky.cpp sim/minimizer.cpp sim/simulator.cpp sim/step_problem.cpp
  PUBLIC lissom_bodies
  PRIVATE ${CHOLMOD_LIBRARY})
target_include_directories(lissom_reference SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})

lissom_library(lissom_lanes batch/simd_batch.cpp)
lissom_tune_for_this_machine(lissom_lanes)
lissom_library(lissom_node_lanes batch/simd_nodes.cpp PUBLIC lissom_bodies)
target_compile_options(lissom_node_lanes PRIVATE -O2)

lissom_library(lissom_host
  batch/added_inertia.cpp batch/batch_runner.cpp batch/take_simulator.cpp batch/untangler.cpp
  batch/verlet_plan.cpp
  driver/driver_rows.cpp driver/verlet_frames.cpp
  geometry/self_crossings.cpp
  prepare/auto_material.cpp prepare/make_body.cpp prepare/proxy_choice.cpp prepare/rigged_body.cpp
  prepare/springy.cpp
  sim/modes.cpp
  PUBLIC lissom_reference lissom_lanes lissom_outfits)
target_compile_options(lissom_host PRIVATE -O2)
