// Runs in the three.js example's page.

import * as THREE from "three";

// Names the nodes as another importer might, and puts a mesh with the first joint's name before it. Returns
// whether a new part still hangs on that joint.
export function findsRenamedJoints() {
  const { character, part } = window.example;
  const decoy = new THREE.Mesh();
  character.children.unshift(decoy);
  character.traverse((node) => {
    node.name = (node.userData.name ?? node.name).replace(/(?<=[a-z])(?=[A-Z])/g, "_");
    node.userData = {};
  });
  decoy.name = part.anchor.name;
  const found = new part.constructor(part.instance.model, character).anchor === part.anchor;
  character.children.shift();
  return found;
}

// Deforms the part by three.js's own bones and weights, as its shader does. Returns the RMS distance from the
// runtime's vertices, and that of a part that does not move.
export function measure(scale) {
  const { character, mixer, part } = window.example;
  const count = part.instance.model.vertexCount;
  let mesh;
  character.traverse((node) => {
    if (node.isSkinnedMesh && node.geometry.attributes.position.count === count) mesh = node;
  });
  const { position, skinIndex, skinWeight } = mesh.geometry.attributes;
  const drawn = (v) => {
    const rest = new THREE.Vector3().fromBufferAttribute(position, v);
    mesh.morphTargetInfluences?.forEach((weight, i) => {
      const target = new THREE.Vector3().fromBufferAttribute(mesh.geometry.morphAttributes.position[i], v);
      if (!mesh.geometry.morphTargetsRelative)
        target.sub(new THREE.Vector3().fromBufferAttribute(position, v));
      rest.addScaledVector(target, weight);
    });
    const sum = new THREE.Vector3();
    for (const slot of ["getX", "getY", "getZ", "getW"]) {
      const bone = skinIndex[slot](v);
      const bound = rest.clone().applyMatrix4(mesh.bindMatrix).applyMatrix4(mesh.skeleton.boneInverses[bone]);
      sum.addScaledVector(bound.applyMatrix4(mesh.skeleton.bones[bone].matrixWorld), skinWeight[slot](v));
    }
    return sum;
  };
  character.scale.setScalar(scale);
  const squares = [0, 0];
  for (let frame = -120; frame < 60; ++frame) {
    mixer.update(1 / 60);
    part.update(1 / 60);
    character.updateMatrixWorld(true);
    for (const weight of frame < 0 ? [] : [0, 1]) {
      part.instance.set(0, weight);
      const vertices = part.instance.vertices();
      for (let v = 0; v < count; ++v)
        squares[1 - weight] += drawn(v).distanceToSquared(new THREE.Vector3().fromArray(vertices, 3 * v));
    }
  }
  character.scale.setScalar(1);
  return squares.map((sum) => Math.sqrt(sum / 60 / count) / scale);
}
