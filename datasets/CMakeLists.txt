lissom_library(lissom_datasets
  control_plan.cpp examples.cpp motion_plan.cpp shapes.cpp starter_scene.cpp take_file.cpp take_key.cpp take_store.cpp training_length.cpp
  PUBLIC lissom_host)
target_compile_options(lissom_datasets PRIVATE -O2)
