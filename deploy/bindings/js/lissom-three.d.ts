/** Moves one baked part: by its morph targets if the character has them, and else by bones. */
export class Part {
    /**
     * @param {import("./lissom.js").Model} model
     * @param {Object3D} character The loaded scene, or a clone of it. It may be scaled evenly.
     */
    constructor(model: import("./lissom.js").Model, character: Object3D);
    /** @readonly The joint that the part hangs on. */
    readonly anchor: import("three").Object3D;
    /** @readonly For settings. The scale follows the character's. */
    readonly instance: Instance;
    /**
     * Call it after the animation mixer, and before drawing.
     * @param {number} dt In seconds.
     */
    update(dt: number): void;
    #private;
}
export type Object3D = import("three").Object3D;
import { Instance } from "./lissom.js";
