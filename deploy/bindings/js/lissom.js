// The Lissom runtime in WebAssembly. lissom.h states each call's contract.
// A pose is seven numbers: x, y and z in metres, and then a quaternion's x, y, z and w.

export const Setting = Object.freeze({
  WEIGHT: 0,
  TELEPORT_DISTANCE: 1,
  TELEPORT_ANGLE: 2,
  MAX_STEPS: 3,
  SLEEP: 4,
  INHERIT_VELOCITY: 5,
  STIFFNESS: 6,
  DAMPING: 7,
  SCALE: 8,
  POSE_RATE: 9,
  PUSH_OUT: 10,
  SMOOTHING: 11,
  DETAIL: 12,
  UPDATE_RATE: 13,
  AXES: 14,
});
export const Axes = Object.freeze({ MODEL: 0, X_MIRRORED: 1, Z_MIRRORED: 2, Y_Z_SWAPPED: 3 });
export const Control = Object.freeze({ STIFFNESS: 0, DAMPING: 1, WIND: 2 });
export const Space = Object.freeze({ WORLD: 0, DRIVER: 1 });
export const Status = Object.freeze({
  INPUT_LIMITED: 1,
  STATE_LIMITED: 2,
  TELEPORTED: 4,
  TIME_DROPPED: 8,
  ASLEEP: 16,
  GLIDING: 32,
});

export class LissomError extends Error {
  /** @override */
  name = "LissomError";
}

/** @typedef {string | URL | ArrayBuffer | Uint8Array} Source An address to fetch, or the bytes. */
/** @typedef {Float32ArrayConstructor | Float64ArrayConstructor | Uint32ArrayConstructor | Uint8ArrayConstructor} ArrayType */

const POSE_VALUES = 7;
// The C library looks for open folders as it starts. There are no files here, so every system call fails.
const BAD_DESCRIPTOR = 8;
const NO_SYSTEM = { wasi_snapshot_preview1: new Proxy({}, { get: () => () => BAD_DESCRIPTOR }) };

/** @param {Source} source */
async function bytesOf(source) {
  if (typeof source !== "string" && !(source instanceof URL)) return new Uint8Array(source);
  const response = await fetch(source);
  if (!response.ok) throw new LissomError(`${source}: cannot be fetched (status ${response.status})`);
  return new Uint8Array(await response.arrayBuffer());
}

/**
 * Compiles lissom.wasm. Only needed if it is not served beside this file, as under Node.
 * @param {Source} source
 * @returns {Promise<WebAssembly.Module>}
 */
export async function compileRuntime(source) {
  return WebAssembly.compile(await bytesOf(source));
}

/** @type {Promise<WebAssembly.Module> | undefined} */
let usualRuntime;

/** One running copy of the runtime, with its memory. */
class Heap {
  /** @param {WebAssembly.Instance} running */
  constructor(running) {
    this.api = /** @type {Record<string, (...values: number[]) => number>} */ (running.exports);
    this.memory = /** @type {WebAssembly.Memory} */ (running.exports.memory);
    this.api._initialize();
    this.scratch = new Block(this, Float64Array, POSE_VALUES);
  }

  /** @param {number} address */
  text(address) {
    const bytes = new Uint8Array(this.memory.buffer, address >>> 0);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }

  /** @param {number} result */
  check(result) {
    if (result !== 0) throw new LissomError(this.text(this.api.lissom_result_text(result)));
  }

  /** The word that a call has just written to the scratch block. */
  word() {
    return new Uint32Array(this.memory.buffer, this.scratch.address, 1)[0];
  }
}

/**
 * An array in a heap.
 * @template {ArrayType} Type
 */
class Block {
  #heap;
  #Type;
  /** @type {InstanceType<Type> | undefined} */
  #view;

  /**
   * @param {Heap} heap
   * @param {Type} Type
   * @param {number} length
   */
  constructor(heap, Type, length) {
    this.#heap = heap;
    this.#Type = Type;
    this.length = length;
    this.address = heap.api.malloc(Math.max(1, length * Type.BYTES_PER_ELEMENT)) >>> 0;
    if (this.address === 0) throw new LissomError("out of memory");
  }

  /** A view is emptied when the heap grows, and is then made again. */
  get values() {
    if (!this.#view?.length) {
      const Type = /** @type {Float32ArrayConstructor} */ (this.#Type);
      this.#view = /** @type {InstanceType<Type>} */ (
        new Type(this.#heap.memory.buffer, this.address, this.length)
      );
    }
    return this.#view;
  }

  /** @param {ArrayLike<number>} values */
  fill(values) {
    if (values.length !== this.length)
      throw new LissomError(`${this.length} numbers are needed, not ${values.length}`);
    this.values.set(values);
    return this.address;
  }
}

/** @type {WeakMap<Model, {heap: Heap, handle: number}>} */
const loadedModels = new WeakMap();

/** A baked model. Its memory is collected once nothing refers to it or to its instances. */
export class Model {
  /**
   * @param {Source} source A .lsm file.
   * @param {WebAssembly.Module} [runtime] From compileRuntime().
   */
  static async load(source, runtime) {
    if (!runtime) usualRuntime ??= compileRuntime(new URL("lissom.wasm", import.meta.url));
    const [bytes, compiled] = await Promise.all([bytesOf(source), runtime ?? usualRuntime]);
    // A heap of its own, because a damaged model stops the runtime halfway.
    const running = await WebAssembly.instantiate(/** @type {WebAssembly.Module} */ (compiled), NO_SYSTEM);
    return new Model(
      running,
      bytes,
      typeof source === "string" || source instanceof URL ? `${source}:` : "the model",
    );
  }

  /**
   * @private
   * @param {WebAssembly.Instance} running
   * @param {Uint8Array} bytes
   * @param {string} name
   */
  constructor(running, bytes, name) {
    const heap = new Heap(running);
    const { api, scratch } = heap;
    const file = new Block(heap, Uint8Array, bytes.length);
    try {
      heap.check(api.lissom_model_load(file.fill(bytes), bytes.length, scratch.address));
    } catch (error) {
      throw new LissomError(`${name} ${heap.text(api.lissom_failure()) || "cannot be loaded"}`, {
        cause: error,
      });
    }
    const handle = heap.word();
    api.free(file.address);
    loadedModels.set(this, { heap, handle });

    /** @readonly */
    this.vertexCount = api.lissom_model_vertex_count(handle);
    /** @readonly */
    this.timeStep = api.lissom_model_time_step(handle);
    /** @readonly */
    this.coefficientCount = api.lissom_model_coefficient_count(handle);
    /** @readonly */
    this.jointNames = Array.from({ length: api.lissom_model_joint_count(handle) }, (_, joint) =>
      heap.text(api.lissom_model_joint_name(handle, joint)),
    );
    /** @readonly */
    this.boneNames = Array.from({ length: api.lissom_model_bone_count(handle) }, (_, bone) =>
      heap.text(api.lissom_model_bone_name(handle, bone)),
    );
    const corners = api.lissom_model_triangles(handle, scratch.address) >>> 0;
    /** @readonly */
    this.triangles = new Uint32Array(heap.memory.buffer, corners, 3 * heap.word()).slice();
    /** @readonly */
    this.bindPoses = new Float64Array(POSE_VALUES * this.jointNames.length);
    for (const joint of this.jointNames.keys()) {
      heap.check(api.lissom_model_joint_bind_pose(handle, joint, scratch.address));
      this.bindPoses.set(scratch.values, POSE_VALUES * joint);
    }
  }

  /**
   * Its lowest and highest value, or null if the model was trained without it.
   * @param {number} control One of Control.
   * @returns {[number, number] | null}
   */
  controlRange(control) {
    const { heap, handle } = partsOf(this);
    const { address, values } = heap.scratch;
    return heap.api.lissom_model_control_range(handle, control, address, address + 8)
      ? [values[0], values[1]]
      : null;
  }
}

/** @param {Model} model */
function partsOf(model) {
  const parts = loadedModels.get(model);
  if (!parts) throw new LissomError("a model comes from Model.load()");
  return parts;
}

/**
 * One object's state. The arrays that it returns are views of its own memory. The same call overwrites them,
 * and a new instance of the model may empty them, so copy what you keep.
 */
export class Instance {
  #heap;
  #handle;
  #joints;
  #poses;
  #output;
  #positions;
  #normals;
  #coefficients;
  #bones;
  #state;

  /** @param {Model} model */
  constructor(model) {
    const { heap, handle } = partsOf(model);
    /** @readonly */
    this.model = model;
    this.#heap = heap;
    heap.check(heap.api.lissom_instance_create(handle, heap.scratch.address));
    this.#handle = heap.word();
    this.#joints = model.jointNames.length;
    this.#poses = new Block(heap, Float64Array, POSE_VALUES * this.#joints);
    this.#positions = new Block(heap, Float32Array, 3 * model.vertexCount);
    this.#normals = new Block(heap, Float32Array, 3 * model.vertexCount);
    this.#coefficients = new Block(heap, Float32Array, model.coefficientCount);
    this.#bones = new Block(heap, Float64Array, POSE_VALUES * model.boneNames.length);
    this.#state = new Block(heap, Uint8Array, heap.api.lissom_state_size(handle));
    this.#output = new Block(heap, Uint32Array, 6); // a lissom_output
    this.#output.fill([this.#positions.address, 0, 0, 0, model.vertexCount, 0]);
  }

  /** Frees its memory before that of the model. Any later call throws. */
  dispose() {
    if (this.#handle === 0) return;
    const { api } = this.#heap;
    api.lissom_instance_destroy(this.#handle);
    this.#handle = 0;
    const blocks = [
      this.#poses,
      this.#output,
      this.#positions,
      this.#normals,
      this.#coefficients,
      this.#bones,
      this.#state,
    ];
    for (const block of blocks) api.free(block.address);
  }

  get #live() {
    if (this.#handle === 0) throw new LissomError("this instance is disposed of");
    return this.#handle;
  }

  /**
   * @param {number} setting One of Setting.
   * @param {number | boolean} value
   */
  set(setting, value) {
    this.#heap.check(this.#heap.api.lissom_set(this.#live, setting ?? -1, Number(value)));
  }

  /**
   * In m/s.
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  setWind(x, y, z) {
    this.#heap.check(this.#heap.api.lissom_set_wind(this.#live, x, y, z));
  }

  /**
   * Call it before each advance, or with null to step off.
   * @param {ArrayLike<number> | null} pose
   * @param {number} [felt] The share of its motion, from 0 to 1.
   */
  setPlatform(pose, felt = 0) {
    this.#heap.check(
      this.#heap.api.lissom_set_platform(this.#live, pose ? this.#heap.scratch.fill(pose) : 0, felt),
    );
  }

  /**
   * @param {number} dt In seconds.
   * @param {ArrayLike<number>} poses The world pose of each joint in turn.
   */
  advance(dt, poses) {
    this.#heap.check(
      this.#heap.api.lissom_advance_joints(this.#live, dt, this.#poses.fill(poses), this.#joints),
    );
  }

  /** @param {ArrayLike<number>} poses */
  step(poses) {
    this.#heap.check(this.#heap.api.lissom_step_joints(this.#live, this.#poses.fill(poses), this.#joints));
  }

  /** @param {ArrayLike<number>} poses */
  reset(poses) {
    this.#heap.check(this.#heap.api.lissom_reset_joints(this.#live, this.#poses.fill(poses), this.#joints));
  }

  /** @param {ArrayLike<number>} poses */
  teleport(poses) {
    this.#heap.check(
      this.#heap.api.lissom_teleport_joints(this.#live, this.#poses.fill(poses), this.#joints),
    );
  }

  /** Bits of Status. */
  get status() {
    return this.#heap.api.lissom_status(this.#live);
  }

  /**
   * @param {number} space
   * @param {number} normals An address, or 0.
   */
  #decode(space, normals) {
    const handle = this.#live;
    const output = this.#output.values;
    output[1] = normals;
    output[5] = space;
    this.#heap.check(this.#heap.api.lissom_decode(handle, this.#output.address));
  }

  /**
   * @param {number} [space] One of Space.
   * @returns {Float32Array}
   */
  vertices(space = Space.WORLD) {
    this.#decode(space, 0);
    return this.#positions.values;
  }

  /**
   * @param {number} [space] One of Space.
   * @returns {[Float32Array, Float32Array]}
   */
  verticesAndNormals(space = Space.WORLD) {
    this.#decode(space, this.#normals.address);
    return [this.#positions.values, this.#normals.values];
  }

  /**
   * The weights of the morph targets in model.glb.
   * @returns {Float32Array}
   */
  coefficients() {
    const { address, length } = this.#coefficients;
    this.#heap.check(this.#heap.api.lissom_decode_coefficients(this.#live, address, length));
    return this.#coefficients.values;
  }

  /**
   * The world pose of each bone in turn.
   * @returns {Float64Array}
   */
  bones() {
    const { address, length } = this.#bones;
    this.#heap.check(this.#heap.api.lissom_decode_bones(this.#live, address, length / POSE_VALUES));
    return this.#bones.values;
  }

  /** @returns {Uint8Array} A copy, to keep. */
  save() {
    this.#heap.check(this.#heap.api.lissom_state_save(this.#live, this.#state.address, this.#state.length));
    return this.#state.values.slice();
  }

  /** @param {Uint8Array} state */
  restore(state) {
    const handle = this.#live;
    const size = Math.min(state.length, this.#state.length); // an earlier release's is shorter
    this.#state.values.set(state.subarray(0, size));
    this.#heap.check(this.#heap.api.lissom_state_restore(handle, this.#state.address, size));
  }
}
