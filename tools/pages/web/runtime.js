// Plays the page's model through lissom.js, with a slider for each of its controls.

const model = await Model.load(unpack(Uint8Array, data.model), await compileRuntime(unpack(Uint8Array, data.runtime)));
const instance = new Instance(model);

/// `apply` gets the slider's position, and returns the text to show.
function addSlider(name, [min, max], start, apply) {
  const label = append(element("controls"), "label", name);
  const slider = Object.assign(append(label, "input"), { type: "range", name, step: "any", min, max });
  const output = append(label, "output");
  slider.value = start;
  slider.oninput = () => (output.textContent = apply(+slider.value));
  slider.oninput();
}

const [stiffness, damping, wind] = [Control.STIFFNESS, Control.DAMPING, Control.WIND].map((control) => model.controlRange(control));
if (stiffness) {
  addSlider("Stiffness", stiffness.map(Math.log10), 0, (power) => {
    instance.set(Setting.STIFFNESS, 10 ** power);
    return `× ${(10 ** power).toFixed(2)}`;
  });
}
if (damping) {
  addSlider("Damping", damping, damping[0], (rate) => {
    instance.set(Setting.DAMPING, rate);
    return `${rate.toFixed(1)} /s`;
  });
}
if (wind) {
  const air = { speed: 0, heading: 0 };
  const blow = (name, unit) => (value) => {
    air[name] = value;
    const angle = (air.heading * Math.PI) / 180;
    instance.setWind(air.speed * Math.sin(angle), 0, -air.speed * Math.cos(angle));
    return value.toFixed(1) + unit;
  };
  addSlider("Wind", wind, 0, blow("speed", " m/s"));
  addSlider("Heading", [-180, 180], 0, blow("heading", "°"));
}

let cost = 0; // microseconds; averaged, because browsers blur their clock

/// Returns the vertices in that Space.
function playFrame(dt, poses, space) {
  const start = performance.now();
  instance.advance(dt, poses);
  const positions = instance.vertices(space);
  cost += 0.02 * (1000 * (performance.now() - start) - cost);
  const limited = instance.status & (Status.INPUT_LIMITED | Status.STATE_LIMITED);
  const state = limited ? "beyond the trained range" : instance.status & Status.ASLEEP ? "asleep" : "moving";
  element("status").textContent = `${model.vertexCount} vertices, about ${cost.toFixed(0)} µs a frame, ${state}`;
  return positions;
}
