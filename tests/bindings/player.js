// As player.c, under Node. The first argument is the package's folder. Its bare passes call the WebAssembly.

import { readFileSync, writeFileSync } from "node:fs";

const [folder, timed] = process.argv.slice(2);
const { compileRuntime, Instance, Model } = await import(`${folder}/lissom.js`);
const runtime = await compileRuntime(readFileSync(`${folder}/lissom.wasm`));
const modelFile = readFileSync("modèle 模型 🙂.lsm");
const model = await Model.load(modelFile, runtime);
const poses = new Float64Array(new Uint8Array(readFileSync("poses.bin")).buffer);
const each = 7 * model.jointNames.length;
const frames = Array.from({ length: poses.length / each }, (_, i) =>
  poses.subarray(i * each, (i + 1) * each),
);
const instance = new Instance(model);

function playBound(frame) {
  instance.advance(1 / 60, frames[frame]);
  instance.vertices();
}

function barePlayer() {
  const api = new WebAssembly.Instance(runtime, {
    wasi_snapshot_preview1: new Proxy({}, { get: () => () => 8 }),
  }).exports;
  api._initialize();
  const copied = (values) => {
    const address = api.malloc(values.byteLength);
    new Uint8Array(api.memory.buffer, address).set(
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
    return address;
  };
  const result = api.malloc(4);
  api.lissom_model_load(copied(modelFile), modelFile.length, result);
  api.lissom_instance_create(new Uint32Array(api.memory.buffer, result)[0], result);
  const handle = new Uint32Array(api.memory.buffer, result)[0];
  const world = copied(poses);
  const output = copied(Uint32Array.of(api.malloc(12 * model.vertexCount), 0, 0, 0, model.vertexCount, 0));
  return (frame) => {
    if (
      api.lissom_advance_joints(handle, 1 / 60, world + 8 * each * frame, each / 7) ||
      api.lissom_decode(handle, output)
    )
      throw new Error("the runtime refused a frame");
  };
}

function microseconds(play) {
  const start = performance.now();
  for (let frame = 0; frame < frames.length; ++frame) play(frame);
  return (1e3 * (performance.now() - start)) / frames.length;
}

if (timed) {
  const players = [playBound, barePlayer()];
  const rounds = Array.from({ length: 12 }, () => players.map(microseconds));
  console.log(...players.map((_, i) => Math.min(...rounds.map((round) => round[i]))));
} else {
  const played = frames.flatMap((world) => {
    instance.advance(1 / 60, world);
    return [...instance.vertices(), ...instance.coefficients(), ...instance.bones()];
  });
  writeFileSync("played.bin", Float32Array.from(played));
}
