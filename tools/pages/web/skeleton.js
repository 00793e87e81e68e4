// Poses a character. `joints` has a pose for each joint: its place, and how it has turned since the bind pose.

const posesOf = (values) => Array.from({ length: values.length / 7 }, (_, i) => values.subarray(7 * i, 7 * i + 7));

function composed([ax, ay, az, aw], [x, y, z, w]) {
  return [
    aw * x + ax * w + ay * z - az * y,
    aw * y - ax * z + ay * w + az * x,
    aw * z + ax * y - ay * x + az * w,
    aw * w - ax * x - ay * y - az * z,
  ];
}

/// `local` as seen from the world, if it is on `carrier`.
function carried(carrier, local) {
  const turn = carrier.slice(3);
  return [...rotated(turn, local).map((value, i) => value + carrier[i]), ...composed(turn, local.slice(3))];
}

const skeleton = data.skeleton && {
  ...data.skeleton,
  bind: posesOf(unpack(Float64Array, data.skeleton.bind)),
  wearerWeights: unpack(Float32Array, data.skeleton.wearerWeights),
  partWeights: unpack(Float32Array, data.skeleton.partWeights),
  settled: unpack(Float32Array, data.skeleton.settled),
};

/// From points in the driver's frame at rest to the world.
function skinned(points, weights, joints) {
  const origin = skeleton.bind[skeleton.driver[0]];
  const moves = joints.map((pose, joint) => {
    const axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].flatMap((axis) => rotated(pose.slice(3), axis));
    return [...axes, ...carried(pose, STILL.map((value, i) => (i < 3 ? origin[i] - skeleton.bind[joint][i] : value)))];
  });
  const world = new Float32Array(points.length);
  for (let i = 0; i < weights.length; i += 3) {
    const [v, m, weight] = [3 * weights[i], moves[weights[i + 1]], weights[i + 2]];
    for (let k = 0; k < 3; ++k) {
      world[v + k] += weight * (m[k] * points[v] + m[3 + k] * points[v + 1] + m[6 + k] * points[v + 2] + m[9 + k]);
    }
  }
  return world;
}

/// What View.draw() takes as a backdrop.
const posedWearer = (joints) => (wearer ? { ...wearer, rest: skinned(wearer.rest, skeleton.wearerWeights, joints), pose: STILL } : null);

/// Frames the whole character, standing on the world's floor.
function characterCamera() {
  const camera = new Camera(mesh.rest, wearer?.rest ?? []);
  camera.distance *= 0.8;
  camera.ground = 0;
  if (new Camera(mesh.rest).middle[2] < camera.middle[2] - 0.02 * camera.size) camera.yaw = Math.PI - 0.9;
  return camera;
}

function followCharacter(camera, joints) {
  const [pelvis, home, origin] = [joints[skeleton.pelvis], skeleton.bind[skeleton.pelvis], skeleton.bind[skeleton.driver[0]]];
  camera.target = camera.middle.map((value, i) => value + origin[i] + (i === 1 ? 0.5 : 1) * (pelvis[i] - home[i]));
}
