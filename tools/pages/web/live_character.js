// Plays the character's clips as a game does, under the user's steering.

const FADE_SECONDS = 0.25;
const AIR_SECONDS = 0.55;
const TURN_RATE = 3; // rad/s, under a key

const jointCount = skeleton.bind.length;
const clips = data.clips.map((clip) => ({ ...clip, poses: posesOf(unpack(Float32Array, clip.frames)) }));
clips.forEach((clip) => append(element("clip"), "option", clip.name));

function blended(a, b, share) {
  const sign = Math.sign(a[3] * b[3] + a[4] * b[4] + a[5] * b[5] + a[6] * b[6]) || 1;
  const pose = Array.from(a, (value, i) => (1 - share) * value + share * (i < 3 ? 1 : sign) * b[i]);
  const size = Math.hypot(...pose.slice(3));
  return pose.map((value, i) => (i < 3 ? value : value / size));
}

/// Each joint on its carrier.
function relativeJoints({ clip, time }) {
  const intervals = clip.poses.length / jointCount - 1;
  const place = intervals * (clip.loops ? (time / clip.seconds) % 1 : Math.min(time / clip.seconds, 1));
  const earlier = Math.min(Math.floor(place), intervals - 1);
  const at = (frame, joint) => clip.poses[frame * jointCount + joint];
  return skeleton.bind.map((_, joint) => blended(at(earlier, joint), at(earlier + 1, joint), place - earlier));
}

let current = { clip: clips[0], time: FADE_SECONDS };
let fading = () => ({ joints: relativeJoints(current), velocity: current.clip.velocity });
function blendNow() {
  const along = Math.min(current.time / FADE_SECONDS, 1);
  const share = along * along * (3 - 2 * along);
  const [from, to] = [fading(), relativeJoints(current)];
  return {
    joints: to.map((pose, joint) => blended(from.joints[joint], pose, share)),
    velocity: current.clip.velocity.map((value, i) => (1 - share) * from.velocity[i] + share * value),
  };
}
function switchTo(clip) {
  const frozen = blendNow();
  fading = () => frozen;
  current = { clip, time: 0 };
}
element("clip").onchange = (event) => switchTo(clips[event.target.selectedIndex]);

const home = skeleton.bind[skeleton.pelvis];
const walker = { place: [home[0], 0, home[2]], heading: 0, goal: 0, rate: 0, sinceJump: AIR_SECONDS };
const held = new Set();
onkeydown = (event) => held.add(event.code);
onkeyup = (event) => held.delete(event.code);
onblur = () => held.clear();
element("jump").onclick = () => (walker.sinceJump = walker.sinceJump < AIR_SECONDS ? walker.sinceJump : 0);

function walk(dt) {
  current.time += dt;
  if (!current.clip.loops && current.time > current.clip.seconds + 0.5) switchTo(current.clip);
  walker.sinceJump += dt;
  walker.goal += TURN_RATE * dt * (held.has("KeyA") - held.has("KeyD"));
  walker.rate += (1 - Math.exp(-20 * dt)) * (5 * (walker.goal - walker.heading) - walker.rate);
  walker.heading += walker.rate * dt;
  const facing = [0, Math.sin(walker.heading / 2), 0, Math.cos(walker.heading / 2)];
  const { joints, velocity } = blendNow();
  rotated(facing, velocity).forEach((value, i) => (walker.place[i] += value * dt));
  const lift = Math.max(0, 4.9 * walker.sinceJump * (AIR_SECONDS - walker.sinceJump));
  const pelvis = joints[skeleton.pelvis].map((value, i) => (i === 0 || i === 2 ? value - home[i] : value));
  const world = [];
  world[skeleton.pelvis] = carried([walker.place[0], lift, walker.place[2], ...facing], pelvis);
  for (const joint of skeleton.order) world[joint] ??= carried(world[skeleton.carriers[joint]], joints[joint]);
  return world;
}

element("push").oninput = () => instance.set(Setting.PUSH_OUT, element("push").checked);
element("push").oninput();
addSlider("Weight", [0, 1], 1, (weight) => {
  instance.set(Setting.WEIGHT, weight);
  return weight.toFixed(2);
});

const camera = characterCamera();
const view = new View(element("view"), camera, (dx, dy, event) => {
  if (event.buttons === 1) walker.goal += 0.01 * dx;
  return event.buttons === 1;
});
eachFrame((seconds) => {
  const dt = Math.min(seconds, 0.1);
  const joints = walk(dt);
  const reported = (joint) => [...joints[joint].slice(0, 3), ...composed(joints[joint].slice(3), skeleton.bind[joint].slice(3))];
  const positions = playFrame(dt, skeleton.driver.flatMap(reported), Space.WORLD);
  followCharacter(camera, joints);
  view.draw(positions, STILL, PLAYED, posedWearer(joints));
  window.lissom = { pose: joints[skeleton.pelvis], heading: walker.heading, positions }; // for scripts and the console
});
