lissom_library(lissom_datasets
  character_motion.cpp character_scene.cpp control_plan.cpp example_character.cpp examples.cpp motion_plan.cpp
  part_choices.cpp part_material.cpp shapes.cpp starter_scene.cpp take_file.cpp take_key.cpp take_store.cpp
  PUBLIC lissom_host)
target_compile_options(lissom_datasets PRIVATE -O2)
