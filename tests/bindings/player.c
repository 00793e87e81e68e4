/* What the player of every language does, in the current folder. It plays poses.bin, which has doubles, at 60
 * Hz. Without arguments it writes each frame's vertices, coefficients and bones to played.bin, as floats.
 * With one it prints the microseconds that a frame of vertices takes, in the quickest of several passes. A
 * binding then prints those of its bare passes, which take turns with its own.
 */
#include <lissom/lissom.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { kMostPoses = 1 << 16, kMostValues = 1 << 20, kMostBones = 256, kPasses = 12 };

static lissom_pose poses[kMostPoses];
static float values[kMostValues];

static void require(int holds) {
  if (!holds) abort();
}

static void write_frame(const lissom_model* model, const lissom_instance* instance, FILE* file) {
  size_t count = 3 * lissom_model_vertex_count(model);
  require(lissom_decode_coefficients(instance, values + count, kMostValues - count) == LISSOM_OK);
  count += lissom_model_coefficient_count(model);
  lissom_pose bones[kMostBones];
  require(lissom_decode_bones(instance, bones, kMostBones) == LISSOM_OK);
  for (size_t bone = 0; bone < lissom_model_bone_count(model); ++bone) {
    for (int i = 0; i < 3; ++i) values[count++] = (float)bones[bone].position[i];
    for (int i = 0; i < 4; ++i) values[count++] = (float)bones[bone].rotation[i];
  }
  require(fwrite(values, sizeof *values, count, file) == count);
}

int main(int argc, char** argv) {
  (void)argv;
  lissom_model* model = NULL;
  lissom_instance* instance = NULL;
  require(lissom_version() == LISSOM_VERSION);
  require(lissom_model_load_file("modèle 模型 🙂.lsm", &model) == LISSOM_OK);
  require(lissom_instance_create(model, &instance) == LISSOM_OK);
  const size_t joints = lissom_model_joint_count(model);
  FILE* file = fopen("poses.bin", "rb");
  require(file != NULL);
  const size_t frames = fread(poses, sizeof *poses, kMostPoses, file) / joints;
  fclose(file);

  const lissom_output output = {.positions = values, .vertex_capacity = kMostValues / 4};
  file = argc > 1 ? NULL : fopen("played.bin", "wb");
  double quickest = 1e30;
  for (int pass = 0; pass < (file != NULL ? 1 : kPasses); ++pass) {
    const clock_t start = clock();
    for (size_t frame = 0; frame < frames; ++frame) {
      require(lissom_advance_joints(instance, 1.0 / 60, poses + frame * joints, joints) == LISSOM_OK);
      require(lissom_decode(instance, &output) == LISSOM_OK);
      if (file != NULL) write_frame(model, instance, file);
    }
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (seconds < quickest) quickest = seconds;
  }
  if (file != NULL) fclose(file);
  if (argc > 1) printf("%f\n", 1e6 * quickest / (double)frames);
  lissom_instance_destroy(instance);
  lissom_model_destroy(model);
  return 0;
}
