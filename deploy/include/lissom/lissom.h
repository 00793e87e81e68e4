/* The Lissom runtime: plays a baked model of hair, cloth or a soft solid.
 *
 * A model is immutable and may be shared by any threads. An instance is one object's state and belongs to one
 * thread at a time. Only the load and create calls allocate. No call throws, and a call that fails changes
 * nothing. Units are metres and seconds, and paths and names are UTF-8.
 */
#ifndef LISSOM_LISSOM_H
#define LISSOM_LISSOM_H

/* NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C. */
#include <stddef.h>
#include <stdint.h>

#define LISSOM_VERSION_MAJOR 0
#define LISSOM_VERSION_MINOR 2
#define LISSOM_VERSION_PATCH 0
/* Rises with every release: 1.2.3 is 10203. */
#define LISSOM_VERSION (LISSOM_VERSION_MAJOR * 10000 + LISSOM_VERSION_MINOR * 100 + LISSOM_VERSION_PATCH)

#if defined(_WIN32) && defined(LISSOM_BUILDING_LIBRARY)
#define LISSOM_API __declspec(dllexport)
#elif !defined(_WIN32) && defined(__GNUC__)
#define LISSOM_API __attribute__((visibility("default")))
#else
#define LISSOM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lissom_model lissom_model;
typedef struct lissom_instance lissom_instance;

typedef enum lissom_result {
  LISSOM_OK = 0,
  LISSOM_ERROR_ARGUMENT = 1, /* a null pointer, a short buffer, or a setting out of range */
  LISSOM_ERROR_POSE = 2,     /* a pose or dt that is not finite, a zero quaternion, or a negative dt */
  LISSOM_ERROR_FILE = 3,     /* the file cannot be read */
  LISSOM_ERROR_FORMAT = 4,   /* damaged data, or a saved state of another model */
  LISSOM_ERROR_VERSION = 5,  /* written by a later release */
  LISSOM_ERROR_MEMORY = 6
} lissom_result;

/* A static string. */
LISSOM_API const char* lissom_result_text(lissom_result result);

/* The library's LISSOM_VERSION. A program runs with its header's version, or any later one. */
LISSOM_API uint32_t lissom_version(void);

/* Both functions may be called from any thread that loads, creates or destroys. `alignment` is a power of
 * two, at most 64. `allocate` returns null if it has no room, and the call then gives LISSOM_ERROR_MEMORY. */
typedef struct lissom_allocator {
  void* (*allocate)(size_t size, size_t alignment, void* user);
  void (*deallocate)(void* block, size_t size, size_t alignment, void* user);
  void* user;
} lissom_allocator;

/* For all models and instances; null restores the C++ heap. It is refused while any exist, and no other
 * thread may be in the library. The C library's open file and the report of a failure do not use it. */
LISSOM_API lissom_result lissom_set_allocator(const lissom_allocator* allocator);

/* The driver: world = rotation * local + position. */
typedef struct lissom_pose {
  double position[3];
  double rotation[4]; /* quaternion x, y, z, w; normalised for you */
} lissom_pose;

/* Models */

/* `bytes` need not outlive the call. On failure *model is null. */
LISSOM_API lissom_result lissom_model_load(const void* bytes, size_t size, lissom_model** model);
LISSOM_API lissom_result lissom_model_load_file(const char* path, lissom_model** model);
/* Destroy its instances first. Accepts null. */
LISSOM_API void lissom_model_destroy(lissom_model* model);

LISSOM_API size_t lissom_model_vertex_count(const lissom_model* model);
LISSOM_API double lissom_model_time_step(const lissom_model* model);
/* The visible surface, three vertex indices a triangle, owned by the model. Rods have none. */
LISSOM_API const uint32_t* lissom_model_triangles(const lissom_model* model, size_t* triangle_count);

/* The joints that a part of a character follows; it hangs on the first. A rigid driver is one, "driver". */
LISSOM_API size_t lissom_model_joint_count(const lissom_model* model);
/* As in the character's file, and owned by the model. Null past the last. */
LISSOM_API const char* lissom_model_joint_name(const lissom_model* model, size_t joint);
/* Its world pose in the character's bind pose, to check an engine's axes against. */
LISSOM_API lissom_result lissom_model_joint_bind_pose(const lissom_model* model, size_t joint,
                                                      lissom_pose* pose);

typedef enum lissom_control {
  LISSOM_CONTROL_STIFFNESS = 0,
  LISSOM_CONTROL_DAMPING = 1,
  LISSOM_CONTROL_WIND = 2 /* its speed */
} lissom_control;

/* 1 if the model was trained with this control, else 0. `low` and `high` may be null; they get its range,
 * which without the control is the one value in force. */
LISSOM_API int lissom_model_control_range(const lissom_model* model, lissom_control control, double* low,
                                          double* high);

/* Instances */

/* The first pose that an instance is given resets it there. */
LISSOM_API lissom_result lissom_instance_create(const lissom_model* model, lissom_instance** instance);
LISSOM_API void lissom_instance_destroy(lissom_instance* instance);

typedef enum lissom_setting {
  /* 0 to 1, default 1. At 0 the output is the settled shape, moving rigidly: the object at rest on an upright
     driver, in still air, at its current stiffness. On a skeleton it is skinned. The dynamics are unaffected.
   */
  LISSOM_SETTING_WEIGHT = 0,
  /* m, times the scale; default 1 plus the object's size. A pose this far from where it was heading is a
     teleport. */
  LISSOM_SETTING_TELEPORT_DISTANCE = 1,
  /* rad; default pi / 2. Likewise for rotation. INFINITY turns either test off. */
  LISSOM_SETTING_TELEPORT_ANGLE = 2,
  /* A longer frame simulates only its last steps. 1 to 64, default 8; both 64 and 8 are multiplied by the
     number of time steps in 1/30 s, rounded up. */
  LISSOM_SETTING_MAX_STEPS = 3,
  /* 0 or 1, default 1. An object at rest stops stepping until its driver disturbs it. */
  LISSOM_SETTING_SLEEP = 4,
  /* 0 or 1, default 1. The velocity of the first frame after a reset is taken as already there, not as a
     jolt. */
  LISSOM_SETTING_INHERIT_VELOCITY = 5,
  /* A multiplier, within the model's range; default the value nearest 1. */
  LISSOM_SETTING_STIFFNESS = 6,
  /* 1/s, within the model's range; default its lowest. The rate at which motion on the driver decays. */
  LISSOM_SETTING_DAMPING = 7,
  /* 0.001 to 1000, default 1. At scale s, poses that move s times as far in a wind s times as fast give s
     times the shape, with the same timing. Morph weights are the same at any scale. */
  LISSOM_SETTING_SCALE = 8,
  /* Hz, 1 to 10000, or the default 0 for every frame. How often the game refreshes the poses, if it repeats
     them in between, as a fixed physics step does. The deformation then trails by up to one refresh more. */
  LISSOM_SETTING_POSE_RATE = 9,
  /* 0 to 2 for a part of a character, else 0; default 0. At 1, lissom_decode() pushes the vertices out of the
     body's spheres and capsules, but for those on a seam with the body; a garment has none. At 2 it pushes
     all. The dynamics are unaffected. */
  LISSOM_SETTING_PUSH_OUT = 10,
  /* s, 0 to 1; default 0. The object feels its poses through a low-pass filter that delays them by this much.
     0.04 suits tracked poses. Attached vertices stay on the poses as given. */
  LISSOM_SETTING_SMOOTHING = 11,
  /* 0 to 1, default 1. At 0.5 or less a node model leaves out its network. Other models decode that share
     of their basis, or step that share of their strands. At 0 nothing is stepped, and the output is the
     settled shape. A change fades in over a quarter of a second, or holds at once if the next call resets the
     instance. */
  LISSOM_SETTING_DETAIL = 12,
  /* Hz, 5 to 10000, or the default 0 for every frame. How often the deformation is worked out. It glides in
     between, and attached vertices follow every pose. A model of strands ignores it. */
  LISSOM_SETTING_UPDATE_RATE = 13,
  /* A lissom_axes, for every pose, wind and vertex that the instance takes or gives. Set it before those. */
  LISSOM_SETTING_AXES = 14
} lissom_setting;

/* How the caller's axes follow from the model's. All but the first are left-handed: normals still point
 * outwards, but the model's triangles and bind poses are as in the model's axes. */
typedef enum lissom_axes {
  LISSOM_AXES_MODEL = 0,
  LISSOM_AXES_X_MIRRORED = 1, /* as Unity imports glTF, VRM 1 and FBX */
  LISSOM_AXES_Z_MIRRORED = 2, /* as it imports VRM 0 */
  LISSOM_AXES_Y_Z_SWAPPED = 3 /* Z is up, as in Unreal */
} lissom_axes;

LISSOM_API lissom_result lissom_set(lissom_instance* instance, lissom_setting setting, double value);
/* m/s in world axes, no faster than the model's range times the scale; default still air. Like any setting,
 * it may change on any frame. */
LISSOM_API lissom_result lissom_set_wind(lissom_instance* instance, double x, double y, double z);
/* The lift or vehicle that the object rides: its world pose at the time of the next poses, so call it before
 * each advance. The object feels all of its own motion on the platform, and `felt`, from 0 to 1, of the
 * platform's travel, turn and tilt. Pass null to step off, and before changing platforms. */
LISSOM_API lissom_result lissom_set_platform(lissom_instance* instance, const lissom_pose* pose, double felt);

/* Puts the object at rest, settled under gravity at `pose`. Costs up to 300 steps, or 10 s of them if that is
 * more. */
LISSOM_API lissom_result lissom_reset(lissom_instance* instance, const lissom_pose* pose);
/* Moves the object rigidly to `pose`, keeping its swing. */
LISSOM_API lissom_result lissom_teleport(lissom_instance* instance, const lissom_pose* pose);

/* Lets `dt` seconds pass, at the end of which the driver is at `pose`. Works at any frame rate; dt = 0
 * pauses. Attached vertices are exactly on `pose`; the deformation trails it by one time step. */
LISSOM_API lissom_result lissom_advance(lissom_instance* instance, double dt, const lissom_pose* pose);
/* Exactly one time step, with no latency, filter, teleport detection or sleep: what the simulator does. */
LISSOM_API lissom_result lissom_step(lissom_instance* instance, const lissom_pose* pose);

/* The same four for a skeleton. `world` has the world pose of each of the model's joints in turn, and `count`
 * must be their number. The calls above take the first joint's pose, and keep the others' places on it. On a
 * skeleton, the deformation does not trail. */
LISSOM_API lissom_result lissom_reset_joints(lissom_instance* instance, const lissom_pose* world,
                                             size_t count);
LISSOM_API lissom_result lissom_teleport_joints(lissom_instance* instance, const lissom_pose* world,
                                                size_t count);
LISSOM_API lissom_result lissom_advance_joints(lissom_instance* instance, double dt, const lissom_pose* world,
                                               size_t count);
LISSOM_API lissom_result lissom_step_joints(lissom_instance* instance, const lissom_pose* world,
                                            size_t count);

/* What the latest advance or step met; at a lower update rate, the latest update. */
enum {
  LISSOM_STATUS_INPUT_LIMITED = 1, /* the driver's motion was outside the trained range, and was softened */
  LISSOM_STATUS_STATE_LIMITED = 2, /* the deformation was stopped, freed or held to its range */
  LISSOM_STATUS_TELEPORTED = 4,
  LISSOM_STATUS_TIME_DROPPED = 8, /* the frame was longer than LISSOM_SETTING_MAX_STEPS */
  LISSOM_STATUS_ASLEEP = 16,
  /* This frame is between two updates. A distant object may keep its last vertices, in the driver's space. */
  LISSOM_STATUS_GLIDING = 32
};
LISSOM_API uint32_t lissom_status(const lissom_instance* instance);

/* Output */

/* The driver's space is that of its first joint. */
typedef enum lissom_space { LISSOM_SPACE_WORLD = 0, LISSOM_SPACE_DRIVER = 1 } lissom_space;

/* Caller-owned. Vertex v, in the mesh file's order, is three floats at byte offset v * stride; the bytes
 * between are left alone. */
typedef struct lissom_output {
  float* positions;
  float* normals;         /* optional; unit length, or zero for a vertex on no surface triangle */
  size_t position_stride; /* bytes: a multiple of 4, at least 12; 0 means 12 */
  size_t normal_stride;
  size_t vertex_capacity; /* of each buffer; at least the model's vertex count */
  lissom_space space;
} lissom_output;

/* Writes the current shape. Skip it for an object that is off screen. Copies of a vertex along a UV seam
 * share one normal, unless their sides meet at more than 53 degrees. */
LISSOM_API lissom_result lissom_decode(const lissom_instance* instance, const lissom_output* output);

/* In place of vertices, for a part of a character that is deformed on the GPU. Neither costs more for a finer
 * mesh. Both counts are 0 for a rigid driver, and `capacity` must be at least the count. */

/* The weights of the morph targets that `lissom export` writes. They run from 0 to 1, and half are 0. */
LISSOM_API size_t lissom_model_coefficient_count(const lissom_model* model);
LISSOM_API lissom_result lissom_decode_coefficients(const lissom_instance* instance, float* weights,
                                                    size_t capacity);

/* World poses for the part's own bones, parents first, and then for any that `lissom export` adds.
 * An own bone that is also a joint goes in as it is animated, not as it last came out. */
LISSOM_API size_t lissom_model_bone_count(const lissom_model* model);
LISSOM_API const char* lissom_model_bone_name(const lissom_model* model, size_t bone);
LISSOM_API lissom_result lissom_decode_bones(const lissom_instance* instance, lissom_pose* world,
                                             size_t capacity);

/* Crowds: `count` distinct instances of one model, each with its own pose or output. The results equal those
 * of single calls. */
LISSOM_API lissom_result lissom_advance_many(lissom_instance* const* instances, size_t count, double dt,
                                             const lissom_pose* poses);
/* `world` has `joints` poses for each instance in turn. */
LISSOM_API lissom_result lissom_advance_joints_many(lissom_instance* const* instances, size_t count,
                                                    double dt, const lissom_pose* world, size_t joints);
LISSOM_API lissom_result lissom_decode_many(const lissom_instance* const* instances, size_t count,
                                            const lissom_output* outputs);

/* Saved state, for rollback and save games. It holds no settings, wind or platform, and restores only with
 * the same model file. */
LISSOM_API size_t lissom_state_size(const lissom_model* model);
LISSOM_API lissom_result lissom_state_save(const lissom_instance* instance, void* bytes, size_t size);
LISSOM_API lissom_result lissom_state_restore(lissom_instance* instance, const void* bytes, size_t size);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming) */

#endif
