/* What a binding is timed against, inside its own process: the same frames, with no binding between. */
#include <lissom/lissom.h>
#include <stdlib.h>

void bare_pass(lissom_instance* instance, const lissom_pose* poses, int frames, int joints, float* vertices,
               int vertex_count) {
  lissom_output output = {.vertex_capacity = vertex_count};
  output.positions = vertices;
  for (int frame = 0; frame < frames; ++frame, poses += joints) {
    if (lissom_advance_joints(instance, 1.0 / 60, poses, joints) != LISSOM_OK ||
        lissom_decode(instance, &output) != LISSOM_OK)
      abort();
  }
}
