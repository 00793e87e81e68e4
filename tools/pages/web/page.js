// What every page shares. Text from the data is only ever set as text.

const data = JSON.parse(document.getElementById("data").textContent);
const element = (id) => document.getElementById(id);

function unpack(Type, base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return new Type(bytes.buffer);
}

function append(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

const rounded = (value) => (typeof value === "number" && !Number.isInteger(value) ? +value.toPrecision(3) : value);

function fillTable(table, values, prefix = "") {
  for (const [name, value] of Object.entries(values)) {
    if (value !== null && typeof value === "object") {
      fillTable(table, value, `${prefix}${name}.`);
    } else if (name !== "format_version") {
      const row = append(table, "tr");
      append(row, "th", prefix + name);
      append(row, "td", String(rounded(value)));
    }
  }
}

function eachFrame(draw) {
  let before;
  requestAnimationFrame(function tick(now) {
    draw((now - (before ?? now)) / 1000);
    before = now;
    requestAnimationFrame(tick);
  });
}

document.title = element("title").textContent = data.title;
