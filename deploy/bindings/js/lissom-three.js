// Plays a model on a character that three.js has loaded from model.glb or model-bones.glb.

import { Quaternion, Vector3 } from "three";
import { Instance, LissomError, Setting } from "./lissom.js";

/** @typedef {import("three").Object3D} Object3D */

const GENERATED_BONE = /^Lissom_+\d+$/;
const position = new Vector3();
const rotation = new Quaternion();
const parentRotation = new Quaternion();
const scale = new Vector3();

/** @param {string} name */
const lettersOf = (name) => name.replace(/[^\p{L}\p{N}]/gu, "");

/**
 * Loaders drop or replace a name's punctuation, or leave out a namespace, and a mesh may have a joint's name.
 * @param {Object3D} character
 * @param {string} name
 * @returns {Object3D | undefined}
 */
function findNode(character, name) {
  const bare = lettersOf(name.replace(/.*[:|]/s, ""));
  /** @type {Object3D | undefined} */
  let found;
  let best = 0;
  character.traverse((node) => {
    const given = node.userData.name ?? node.name; // the file's, where the loader keeps it
    const likeness =
      [bare === lettersOf(given), lettersOf(name) === lettersOf(given), name === given].lastIndexOf(true) + 1;
    const rank = 2 * likeness - ("isMesh" in node ? 1 : 0);
    if (rank > best && (likeness === 3 || bare)) [found, best] = [node, rank];
  });
  return found;
}

/** A bone that the model poses. Its animation must go in as it was, not as it last came out. */
class DrivenBone {
  /**
   * @param {Object3D} node
   * @param {number} index Among the model's bones.
   */
  constructor(node, index) {
    this.node = node;
    this.index = index;
    this.animated = { position: node.position.clone(), quaternion: node.quaternion.clone() };
    this.driven = { position: node.position.clone(), quaternion: node.quaternion.clone() };
  }

  restoreAnimation() {
    const { node, animated, driven } = this;
    if (node.position.equals(driven.position)) node.position.copy(animated.position);
    if (node.quaternion.equals(driven.quaternion)) node.quaternion.copy(animated.quaternion);
    animated.position.copy(node.position);
    animated.quaternion.copy(node.quaternion);
  }

  /** @param {Float64Array} poses */
  drive(poses) {
    const { node, driven } = this;
    const at = 7 * this.index;
    node.position.set(poses[at], poses[at + 1], poses[at + 2]);
    node.quaternion.set(poses[at + 3], poses[at + 4], poses[at + 5], poses[at + 6]);
    if (node.parent) {
      node.parent.updateWorldMatrix(true, false);
      node.parent.worldToLocal(node.position);
      node.parent.matrixWorld.decompose(position, parentRotation, scale);
      node.quaternion.premultiply(parentRotation.conjugate());
    }
    driven.position.copy(node.position);
    driven.quaternion.copy(node.quaternion);
  }
}

/** Moves one baked part: by its morph targets if the character has them, and else by bones. */
export class Part {
  #character;
  #joints;
  #poses;
  /** @type {{weights: number[], first: number}[]} A mesh's own targets come before Lissom's. */
  #influences = [];
  /** @type {DrivenBone[]} */
  #bones = [];

  /**
   * @param {import("./lissom.js").Model} model
   * @param {Object3D} character The loaded scene, or a clone of it. It may be scaled evenly.
   */
  constructor(model, character) {
    /** @param {string} name */
    const required = (name) => {
      const node = findNode(character, name);
      if (!node) throw new LissomError(`the character has no joint named "${name}"`);
      return node;
    };
    this.#character = character;
    this.#joints = model.jointNames.map(required);
    /** @readonly The joint that the part hangs on. */
    this.anchor = this.#joints[0];
    this.#poses = new Float64Array(model.bindPoses);
    character.traverse((node) => {
      const { morphTargetInfluences: weights, morphTargetDictionary: names } =
        /** @type {import("three").Mesh} */ (node);
      const first = names?.Lissom_000;
      if (first !== undefined && weights?.length === first + model.coefficientCount)
        this.#influences.push({ weights, first });
    });
    if (this.#influences.length === 0) {
      // Where the file has generated bones, the part's own carry only the seam.
      const generated = model.boneNames.some(
        (name) => GENERATED_BONE.test(name) && findNode(character, name),
      );
      for (const [index, name] of model.boneNames.entries()) {
        if (GENERATED_BONE.test(name) === generated) this.#bones.push(new DrivenBone(required(name), index));
      }
      if (this.#bones.length === 0)
        throw new LissomError("load the character from model.glb or model-bones.glb");
    }
    /** @readonly For settings. The scale follows the character's. */
    this.instance = new Instance(model);
  }

  /**
   * Call it after the animation mixer, and before drawing.
   * @param {number} dt In seconds.
   */
  update(dt) {
    for (const bone of this.#bones) bone.restoreAnimation();
    this.#character.updateWorldMatrix(true, true);
    this.#character.matrixWorld.decompose(position, rotation, scale);
    this.instance.set(Setting.SCALE, scale.y);
    const poses = this.#poses;
    for (let joint = 0, at = 0; joint < this.#joints.length; ++joint) {
      this.#joints[joint].matrixWorld.decompose(position, rotation, scale);
      poses[at++] = position.x;
      poses[at++] = position.y;
      poses[at++] = position.z;
      poses[at++] = rotation.x;
      poses[at++] = rotation.y;
      poses[at++] = rotation.z;
      poses[at++] = rotation.w;
    }
    this.instance.advance(dt, poses);
    if (this.#bones.length > 0) {
      const world = this.instance.bones();
      for (const bone of this.#bones) bone.drive(world);
      return;
    }
    const weights = this.instance.coefficients();
    for (const mesh of this.#influences) {
      for (let i = 0; i < weights.length; ++i) mesh.weights[mesh.first + i] = weights[i];
    }
  }
}
