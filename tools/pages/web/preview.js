const { warnings, ...facts } = data.facts;
for (const warning of warnings) append(element("warnings"), "p", `Warning: ${warning}`, "notice poor");
fillTable(element("facts"), facts);

mesh.points = Uint32Array.from(mesh.attached.keys()).filter((vertex) => mesh.attached[vertex]);
const settled = unpack(Float32Array, data.settled);
const camera = new Camera(mesh.rest, settled);
const [restView, settledView] = ["rest", "settled"].map((id) => new View(element(id), camera));
eachFrame(() => {
  restView.draw(mesh.rest, STILL, SIMULATED);
  settledView.draw(settled, STILL, SIMULATED);
});
