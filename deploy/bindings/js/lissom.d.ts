/**
 * Compiles lissom.wasm. Only needed if it is not served beside this file, as under Node.
 * @param {Source} source
 * @returns {Promise<WebAssembly.Module>}
 */
export function compileRuntime(source: Source): Promise<WebAssembly.Module>;
export const Setting: Readonly<{
    WEIGHT: 0;
    TELEPORT_DISTANCE: 1;
    TELEPORT_ANGLE: 2;
    MAX_STEPS: 3;
    SLEEP: 4;
    INHERIT_VELOCITY: 5;
    STIFFNESS: 6;
    DAMPING: 7;
    SCALE: 8;
    POSE_RATE: 9;
    PUSH_OUT: 10;
    SMOOTHING: 11;
    DETAIL: 12;
    UPDATE_RATE: 13;
    AXES: 14;
}>;
export const Axes: Readonly<{
    MODEL: 0;
    X_MIRRORED: 1;
    Z_MIRRORED: 2;
    Y_Z_SWAPPED: 3;
}>;
export const Control: Readonly<{
    STIFFNESS: 0;
    DAMPING: 1;
    WIND: 2;
}>;
export const Space: Readonly<{
    WORLD: 0;
    DRIVER: 1;
}>;
export const Status: Readonly<{
    INPUT_LIMITED: 1;
    STATE_LIMITED: 2;
    TELEPORTED: 4;
    TIME_DROPPED: 8;
    ASLEEP: 16;
    GLIDING: 32;
}>;
export class LissomError extends Error {
}
/** A baked model. Its memory is collected once nothing refers to it or to its instances. */
export class Model {
    /**
     * @param {Source} source A .lsm file.
     * @param {WebAssembly.Module} [runtime] From compileRuntime().
     */
    static load(source: Source, runtime?: WebAssembly.Module): Promise<Model>;
    /**
     * @private
     * @param {WebAssembly.Instance} running
     * @param {Uint8Array} bytes
     * @param {string} name
     */
    private constructor();
    /** @readonly */
    readonly vertexCount: number;
    /** @readonly */
    readonly timeStep: number;
    /** @readonly */
    readonly coefficientCount: number;
    /** @readonly */
    readonly jointNames: string[];
    /** @readonly */
    readonly boneNames: string[];
    /** @readonly */
    readonly triangles: Uint32Array<ArrayBuffer>;
    /** @readonly */
    readonly bindPoses: Float64Array<ArrayBuffer>;
    /**
     * Its lowest and highest value, or null if the model was trained without it.
     * @param {number} control One of Control.
     * @returns {[number, number] | null}
     */
    controlRange(control: number): [number, number] | null;
}
/**
 * One object's state. The arrays that it returns are views of its own memory. The same call overwrites them,
 * and a new instance of the model may empty them, so copy what you keep.
 */
export class Instance {
    /** @param {Model} model */
    constructor(model: Model);
    /** @readonly */
    readonly model: Model;
    /** Frees its memory before that of the model. Any later call throws. */
    dispose(): void;
    /**
     * @param {number} setting One of Setting.
     * @param {number | boolean} value
     */
    set(setting: number, value: number | boolean): void;
    /**
     * In m/s.
     * @param {number} x
     * @param {number} y
     * @param {number} z
     */
    setWind(x: number, y: number, z: number): void;
    /**
     * Call it before each advance, or with null to step off.
     * @param {ArrayLike<number> | null} pose
     * @param {number} [felt] The share of its motion, from 0 to 1.
     */
    setPlatform(pose: ArrayLike<number> | null, felt?: number): void;
    /**
     * @param {number} dt In seconds.
     * @param {ArrayLike<number>} poses The world pose of each joint in turn.
     */
    advance(dt: number, poses: ArrayLike<number>): void;
    /** @param {ArrayLike<number>} poses */
    step(poses: ArrayLike<number>): void;
    /** @param {ArrayLike<number>} poses */
    reset(poses: ArrayLike<number>): void;
    /** @param {ArrayLike<number>} poses */
    teleport(poses: ArrayLike<number>): void;
    /** Bits of Status. */
    get status(): number;
    /**
     * @param {number} [space] One of Space.
     * @returns {Float32Array}
     */
    vertices(space?: number): Float32Array;
    /**
     * @param {number} [space] One of Space.
     * @returns {[Float32Array, Float32Array]}
     */
    verticesAndNormals(space?: number): [Float32Array, Float32Array];
    /**
     * The weights of the morph targets in model.glb.
     * @returns {Float32Array}
     */
    coefficients(): Float32Array;
    /**
     * The world pose of each bone in turn.
     * @returns {Float64Array}
     */
    bones(): Float64Array;
    /** @returns {Uint8Array} A copy, to keep. */
    save(): Uint8Array;
    /** @param {Uint8Array} state */
    restore(state: Uint8Array): void;
    #private;
}
/**
 * An address to fetch, or the bytes.
 */
export type Source = string | URL | ArrayBuffer | Uint8Array;
export type ArrayType = Float32ArrayConstructor | Float64ArrayConstructor | Uint32ArrayConstructor | Uint8ArrayConstructor;
