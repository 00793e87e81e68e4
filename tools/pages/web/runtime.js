// Calls the C API of lissom.h, as compiled to WebAssembly, with 32-bit pointers.

const STATUS_LIMITED = 1 | 2;
const STATUS_ASLEEP = 16;
const [SPACE_WORLD, SPACE_DRIVER] = [0, 1];

// The C library looks for open folders as it starts. There are no files here, so every system call fails.
const BAD_DESCRIPTOR = 8;
const noSystem = new Proxy({}, { get: () => () => BAD_DESCRIPTOR });
const { instance: { exports: api } } =
  await WebAssembly.instantiate(unpack(Uint8Array, data.runtime), { wasi_snapshot_preview1: noSystem });
api._initialize();

const memory = (Type, address, count) => new Type(api.memory.buffer, address, count);
function copyIn(values) {
  const address = api.malloc(values.byteLength);
  memory(values.constructor, address, values.length).set(values);
  return address;
}
function check(result) {
  if (result !== 0) throw new Error(`the runtime returned error ${result}`);
}
function create(call) {
  const address = api.malloc(4);
  check(call(address));
  return memory(Uint32Array, address, 1)[0];
}

const modelFile = unpack(Uint8Array, data.model);
const model = create((result) => api.lissom_model_load(copyIn(modelFile), modelFile.length, result));
const instance = create((result) => api.lissom_instance_create(model, result));
const vertices = api.lissom_model_vertex_count(model);
const positionsAddress = api.malloc(12 * vertices);
const outputAddress = copyIn(Uint32Array.of(positionsAddress, 0, 0, 0, vertices, 0));

/// Null if the model lacks that lissom_control.
function controlRange(control) {
  const address = api.malloc(16);
  return api.lissom_model_control_range(model, control, address, address + 8) ? [...memory(Float64Array, address, 2)] : null;
}

/// `apply` gets the slider's position, and returns the text to show.
function addSlider(name, [min, max], start, apply) {
  const label = append(element("controls"), "label", name);
  const slider = Object.assign(append(label, "input"), { type: "range", name, step: "any", min, max });
  const output = append(label, "output");
  slider.value = start;
  slider.oninput = () => (output.textContent = apply(+slider.value));
  slider.oninput();
}

const [SETTING_STIFFNESS, SETTING_DAMPING] = [6, 7];
const [stiffness, damping, wind] = [0, 1, 2].map(controlRange);
if (stiffness) {
  addSlider("Stiffness", stiffness.map(Math.log10), 0, (power) => {
    check(api.lissom_set(instance, SETTING_STIFFNESS, 10 ** power));
    return `× ${(10 ** power).toFixed(2)}`;
  });
}
if (damping) {
  addSlider("Damping", damping, damping[0], (rate) => {
    check(api.lissom_set(instance, SETTING_DAMPING, rate));
    return `${rate.toFixed(1)} /s`;
  });
}
if (wind) {
  const air = { speed: 0, heading: 0 };
  const blow = (name, unit) => (value) => {
    air[name] = value;
    const angle = (air.heading * Math.PI) / 180;
    check(api.lissom_set_wind(instance, air.speed * Math.sin(angle), 0, -air.speed * Math.cos(angle)));
    return value.toFixed(1) + unit;
  };
  addSlider("Wind", wind, 0, blow("speed", " m/s"));
  addSlider("Heading", [-180, 180], 0, blow("heading", "°"));
}

let cost = 0; // microseconds; averaged, because browsers blur their clock

/// Calls `advance`, and returns the vertices in that lissom_space.
function playFrame(advance, space) {
  memory(Uint32Array, outputAddress, 6)[5] = space;
  const start = performance.now();
  check(advance());
  check(api.lissom_decode(instance, outputAddress));
  cost += 0.02 * (1000 * (performance.now() - start) - cost);
  const status = api.lissom_status(instance);
  const state = status & STATUS_LIMITED ? "beyond the trained range" : status & STATUS_ASLEEP ? "asleep" : "moving";
  element("status").textContent = `${vertices} vertices, about ${cost.toFixed(0)} µs a frame, ${state}`;
  return memory(Float32Array, positionsAddress, 3 * vertices);
}
