// The browser's half of uploads.py: it sends a file in pieces, or only its size if that is too large.
const PIECE = 2 ** 21;
function render({ model, el }) {
  const button = document.createElement("button"), input = document.createElement("input");
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.style.width = "auto";
  button.textContent = model.get("label");
  Object.assign(input, { type: "file", hidden: true, accept: model.get("accept") });
  button.onclick = () => input.click();
  input.onchange = async () => {
    const file = input.files[0];
    if (!file) return;
    const { name, size } = file, wanted = size > model.get("most") ? 0 : size;
    button.disabled = true;
    try {
      for (let start = 0; start === 0 || start < wanted; start += PIECE) {
        const piece = await file.slice(start, Math.min(start + PIECE, wanted)).arrayBuffer();
        model.send({ name, size, start, last: start + PIECE >= wanted }, undefined, [piece]);
      }
    } catch {
      model.send({ name, size, start: 0, last: true });
    }
    button.disabled = false;
    input.value = "";
  };
  el.append(button, input);
}
export default { render };
