// Under Node. LISSOM_JS is the package's folder.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";

const lissom = await import(`${process.env.LISSOM_JS}/lissom.js`);
const { Control, Instance, LissomError, Model, Setting, Space, Status } = lissom;
const runtime = await lissom.compileRuntime(readFileSync(`${process.env.LISSOM_JS}/lissom.wasm`));
const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
const skirt = await Model.load(fixture("skirt-v4.lsm"), runtime);
const shifted = (x) => skirt.bindPoses.map((value, i) => (i % 7 === 0 ? value + x : value));

function swung(instance, first, end) {
  for (let frame = first; frame < end; ++frame) instance.advance(1 / 60, shifted(0.2 * Math.sin(frame / 10)));
  return instance.vertices().slice();
}

test("a damaged model is refused with its cause, and the others play on", async () => {
  const damaged = fixture("skirt-v4.lsm");
  damaged[100] ^= 1;
  await assert.rejects(Model.load(damaged, runtime), /the model is damaged: its checksum/);
  await assert.rejects(Model.load(new Uint8Array(), runtime), /is not a Lissom model/);
  assert.ok(swung(new Instance(skirt), 0, 10).every(Number.isFinite));
});

test("bad input throws and changes nothing", () => {
  const instance = new Instance(skirt);
  const before = swung(instance, 0, 10);
  assert.throws(() => instance.advance(0.1, [0, 0, 0, 0, 0, 0, 1]), /numbers are needed, not 7/);
  assert.throws(() => instance.advance(Number.NaN, shifted(0)), LissomError);
  assert.throws(() => instance.set(Setting.SCALE, -1), LissomError);
  assert.throws(() => instance.set(Setting.MISSPELT, 0), LissomError);
  assert.throws(() => instance.restore(new Uint8Array(5)), LissomError);
  assert.deepEqual(instance.vertices(), before);
  instance.dispose();
  instance.dispose();
  assert.throws(() => instance.vertices(), /disposed/);
});

test("a saved state replays, even after the memory has grown", () => {
  const instance = new Instance(skirt);
  swung(instance, 0, 20);
  const state = instance.save();
  const expected = swung(instance, 20, 30);
  const stale = instance.vertices();
  while (stale.length > 0) new Instance(skirt);
  instance.restore(state);
  assert.deepEqual(swung(instance, 20, 30), expected);
  instance.restore(fixture("state-v2.bin"));
});

test("a platform, normals, status and controls reach the runtime", async () => {
  const instance = new Instance(skirt);
  for (let frame = 0; frame < 200; ++frame) {
    instance.setPlatform([Math.sin(frame / 10), 0, 0, 0, 0, 0, 1]);
    instance.advance(1 / 60, shifted(Math.sin(frame / 10)));
  }
  assert.equal(instance.status, Status.ASLEEP);
  const [, normals] = instance.verticesAndNormals(Space.DRIVER);
  assert.ok(Math.abs(Math.hypot(...normals.subarray(0, 3)) - 1) < 1e-5);
  assert.equal(Math.max(...skirt.triangles), skirt.vertexCount - 1);
  assert.equal(skirt.controlRange(Control.WIND), null);
  assert.ok((await Model.load(fixture("controls-v2.lsm"), runtime)).controlRange(Control.WIND)[1] > 0);
});
