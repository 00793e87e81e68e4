// Plays a baked character. Beside this file are model.lsm and model-bones.glb from a bake, and three.js in ./three.
// A character without clips of its own plays those of clips.glb.

import * as THREE from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { Model, Setting } from "../lissom.js";
import { Part } from "../lissom-three.js";

const clipMenu = /** @type {HTMLSelectElement} */ (document.getElementById("clip"));

/**
 * @param {string} file
 * @returns {Promise<import("three/addons/loaders/GLTFLoader.js").GLTF>}
 */
function loadGltf(file) {
  return new Promise((done, fail) =>
    new GLTFLoader().load(file, done, undefined, () => fail(new Error(`${file} cannot be loaded`))),
  );
}

/** @param {THREE.Object3D} character */
function stageFor(character) {
  const scene = new THREE.Scene();
  scene.background = new THREE.Color(0xeef1f5);
  const sun = new THREE.DirectionalLight(0xffffff, 1);
  sun.position.set(1, 2, 3);
  scene.add(character, sun, new THREE.HemisphereLight(0xffffff, 0x555566, 1));
  const bounds = new THREE.Box3(); // of the joints, since a mesh's would add up all its morph targets
  character.traverse((node) => {
    node.frustumCulled = false; // a skinned mesh's bounds are those of its bind pose
    bounds.expandByPoint(node.getWorldPosition(new THREE.Vector3()));
  });
  const size = bounds.getSize(new THREE.Vector3()).length();
  const camera = new THREE.PerspectiveCamera(35, innerWidth / innerHeight, size / 100, size * 100);
  const center = new THREE.Vector3();
  /** @param {THREE.Object3D} joint */
  const follow = (joint) => {
    joint.getWorldPosition(center).y = (bounds.min.y + bounds.max.y) / 2;
    camera.position.set(1.7 * size, 0.2 * size, 1.2 * size).add(center);
    camera.lookAt(center);
  };
  return { scene, camera, follow };
}

async function start() {
  const file = new URLSearchParams(location.search).has("morphs") ? "model.glb" : "model-bones.glb";
  const gltf = await loadGltf(file);
  const clips = gltf.animations.length > 0 ? gltf.animations : (await loadGltf("clips.glb")).animations;
  // `lissom animate` bakes the part's motion into clips.glb, and here it is played live instead.
  for (const clip of clips)
    clip.tracks = clip.tracks.filter((track) => !/^Lissom_|\.morphTarget/.test(track.name));
  const { scene, camera, follow } = stageFor(gltf.scene);
  const part = new Part(await Model.load("model.lsm"), gltf.scene);
  part.instance.set(Setting.TELEPORT_DISTANCE, 0.3); // a clip that travels jumps back as it loops

  const mixer = new THREE.AnimationMixer(gltf.scene);
  const actions = clips.map((clip) => mixer.clipAction(clip));
  for (const clip of clips) clipMenu.add(new Option(clip.name));
  let playing = actions[0]?.play();
  clipMenu.onchange = () => {
    playing = actions[clipMenu.selectedIndex].reset().play().crossFadeFrom(playing, 0.25, false);
  };

  const renderer = new THREE.WebGLRenderer({ antialias: true });
  renderer.setSize(innerWidth, innerHeight);
  document.body.append(renderer.domElement);
  let last = performance.now();
  renderer.setAnimationLoop(() => {
    const now = performance.now();
    const dt = Math.min((now - last) / 1000, 0.1);
    last = now;
    mixer.update(dt);
    part.update(dt);
    follow(part.anchor);
    renderer.render(scene, camera);
  });
  Object.assign(window, { example: { character: gltf.scene, mixer, part } }); // for scripts and the console
}

start().catch((error) => {
  /** @type {HTMLElement} */ (document.getElementById("error")).textContent = error.message;
  throw error;
});
