const { verdict, grade, training = {}, clips = [], ...figures } = data.report;
element("verdict").textContent =
  `${verdict} Error ${rounded(figures.relative_error)} (its twin: ${rounded(figures.twin_error)}), kinetic energy ${rounded(figures.kinetic_energy_ratio)} of the simulation's.`;
element("verdict").classList.add(grade);
for (const [values, table] of [[figures, "quality"], [training, "training"]]) {
  for (const [name, value] of Object.entries(values)) {
    fillTable(element(/_(us|seconds)$/.test(name) ? "timings" : table), { [name]: value });
  }
}

const poses = unpack(Float64Array, data.poses);
const frames = poses.length / 7;
const mean = unpack(Float32Array, data.book.mean);
const basis = unpack(Int16Array, data.book.basis);
const coefficients = unpack(Float32Array, data.book.coefficients);
const vectors = basis.length / mean.length;
element("hint").textContent =
  `Drag to orbit, and scroll to zoom. The views show ${frames} of ${figures.test_frames} test frames, ` +
  `compressed to within ${(100 * data.book.leftOut).toFixed(1)}% of their motion.`;

/// The simulation's frames come first, then the model's.
function shapeAt(index) {
  const shape = mean.slice();
  for (let k = 0; k < vectors; ++k) {
    const [amount, first] = [coefficients[index * vectors + k], k * shape.length];
    for (let i = 0; i < shape.length; ++i) shape[i] += amount * basis[first + i];
  }
  return shape;
}

function plot(canvas, curves, frame) {
  const [width, height] = [(canvas.width = canvas.clientWidth), (canvas.height = canvas.clientHeight)];
  const pen = canvas.getContext("2d");
  const top = Math.max(1e-12, ...curves.map(([values]) => values.reduce((a, b) => Math.max(a, b))));
  const x = (i) => (width * i) / curves[0][0].length;
  for (const [values, colour] of curves) {
    pen.strokeStyle = `rgb(${colour.map((part) => 255 * part)})`;
    pen.lineWidth = colour === SIMULATED ? 3 : 1.2;
    pen.beginPath();
    values.forEach((value, i) => pen.lineTo(x(i), height - 1 - ((height - 16) * value) / top));
    pen.stroke();
  }
  pen.fillStyle = "#5a6270";
  pen.fillRect(0, height - 1, width, 1);
  pen.fillRect(x(frame), 14, 1, height);
  pen.font = "12px sans-serif";
  pen.fillText(`peak ${top.toPrecision(2)}`, 0, 11);
}

const series = (name, gain) => unpack(Float32Array, data[name]).map((value) => gain * value);
const perKilogram = 0.5 / data.step ** 2;
const plots = {
  error: [[series("errors", 1 / figures.motion_size_m), PLAYED]],
  energy: [[series("simulatedKinetic", perKilogram), SIMULATED], [series("kinetic", perKilogram), PLAYED]],
};

const camera = skeleton ? characterCamera() : new Camera(mesh.rest, shapeAt(0));
camera.distance *= 1.15;
const allJoints = unpack(Float32Array, data.joints);
const jointsAt = (frame) => posesOf(allJoints.subarray((frame * allJoints.length) / frames, ((frame + 1) * allJoints.length) / frames));
for (const id of ["skinning", "clips"]) element(id).parentElement.hidden = !skeleton;
const skinningView = skeleton && new View(element("skinning"), camera);
const [simulationView, modelView] = ["simulation", "model"].map((id) => new View(element(id), camera));
let time = 0; // in frames
let playing = true;
function setPlaying(value) {
  playing = value;
  element("play").textContent = playing ? "Pause" : "Play";
}
function seek(frame) {
  setPlaying(false);
  time = Math.min(frame, frames - 1);
}
element("play").onclick = () => setPlaying(!playing);
element("scrub").max = frames - 1;
element("scrub").oninput = (event) => seek(+event.target.value);
for (const id in plots) {
  element(id).onclick = (event) => seek((event.offsetX / event.target.clientWidth) * figures.test_frames / data.stride);
}
clips.forEach((clip, i) => {
  const row = append(element("clips"), "tr");
  const button = Object.assign(append(append(row, "td"), "button", clip.name), { disabled: i >= data.starts.length });
  button.onclick = () => {
    seek(data.starts[i]);
    setPlaying(true);
  };
  for (const error of [clip.relative_error, clip.skinned_error]) append(row, "td", String(rounded(error)));
});

eachFrame((seconds) => {
  if (playing) time = (time + seconds / (data.stride * data.step)) % frames;
  const frame = Math.floor(time);
  const pose = poses.subarray(7 * frame, 7 * frame + 7);
  camera.target = rotated(pose.subarray(3), camera.middle).map((value, i) => value + pose[i]);
  let backdrop = colliders;
  if (skeleton) {
    const joints = jointsAt(frame);
    backdrop = posedWearer(joints);
    followCharacter(camera, joints);
    skinningView.draw(skinned(skeleton.settled, skeleton.partWeights, joints), STILL, SKINNED, backdrop);
  }
  simulationView.draw(shapeAt(frame), pose, SIMULATED, backdrop);
  modelView.draw(shapeAt(frames + frame), pose, PLAYED, backdrop);
  element("scrub").value = frame;
  element("frame").textContent = `${(frame * data.stride * data.step).toFixed(2)} s`;
  for (const id in plots) plot(element(id), plots[id], frame * data.stride);
});
