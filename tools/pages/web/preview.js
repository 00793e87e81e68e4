const { warnings, ...facts } = data.facts;
for (const warning of warnings) append(element("warnings"), "p", `Warning: ${warning}`, "notice poor");
fillTable(element("facts"), facts);

mesh.points = Uint32Array.from(mesh.attached.keys()).filter((vertex) => mesh.attached[vertex]);
const settled = unpack(Float32Array, data.settled);
const camera = new Camera(mesh.rest, settled);
const [restView, settledView] = ["rest", "settled"].map((id) => new View(element(id), camera));
if (wearer) {
  element("rest").nextSibling.textContent = "As modelled, on the character. Attached vertices are red.";
  element("settled").nextSibling.textContent = "Settled under gravity, among its colliders";
  camera.floor = wearer.rest.reduce((lowest, value, i) => (i % 3 === 1 ? Math.min(lowest, value) : lowest), Infinity);
  camera.distance *= 1.3;
}
eachFrame(() => {
  restView.draw(mesh.rest, STILL, SIMULATED, wearer ?? colliders);
  settledView.draw(settled, STILL, SIMULATED);
});
