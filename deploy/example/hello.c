/* hello MODEL.lsm: shakes the driver for two seconds at 90 Hz and prints where the last vertex goes. */
#include <lissom/lissom.h>
#include <stdio.h>
#include <stdlib.h>

static void check(lissom_result result) {
  if (result == LISSOM_OK) return;
  fprintf(stderr, "hello: %s\n", lissom_result_text(result));
  exit(1);
}

int main(int argc, char** argv) {
  lissom_model* model = NULL;
  lissom_instance* instance = NULL;
  check(lissom_model_load_file(argc > 1 ? argv[1] : "model.lsm", &model));
  check(lissom_instance_create(model, &instance));

  const size_t vertices = lissom_model_vertex_count(model);
  float* positions = malloc(3 * vertices * sizeof(float));
  const lissom_output output = {
      .positions = positions, .vertex_capacity = vertices, .space = LISSOM_SPACE_DRIVER};

  for (int frame = 0; frame < 180; ++frame) {
    const double t = frame % 60 / 60.0;
    const lissom_pose pose = {{2 * t * t * (1 - t) * (1 - t), 0, 0}, {0, 0, 0, 1}};
    check(lissom_advance(instance, 1.0 / 90, &pose));
    check(lissom_decode(instance, &output));
    if (frame % 20 == 0) printf("frame %3d: x = %+.3f m\n", frame, positions[3 * (vertices - 1)]);
  }

  free(positions);
  lissom_instance_destroy(instance);
  lissom_model_destroy(model);
  return 0;
}
