// For those with no wheel. The buttons send the chart the events that a mouse would.
function addZoomButtons(holder) {
  const bar = document.createElement("p");
  bar.className = "zoom";
  const send = (Kind, type, detail) => {
    const drawing = holder.querySelector("svg");
    const box = drawing.getBoundingClientRect();
    const place = { clientX: box.left + box.width / 2, clientY: box.top + 60, bubbles: true, cancelable: true };
    drawing.querySelector(".root .background").dispatchEvent(new Kind(type, { ...place, ...detail }));
  };
  const actions = {
    "Zoom in": () => send(WheelEvent, "wheel", { deltaY: -500, ctrlKey: true }),
    "Zoom out": () => send(WheelEvent, "wheel", { deltaY: 500, ctrlKey: true }),
    "Show all": () => send(MouseEvent, "dblclick", {}),
  };
  for (const [textContent, onclick] of Object.entries(actions)) {
    bar.append(Object.assign(document.createElement("button"), { textContent, onclick }));
  }
  bar.append("Ctrl + wheel zooms, dragging pans. Point at a job for its details and due date.");
  holder.prepend(bar);
}

// Draws each chart from the specification inside it, then marks the page as ready.
(async () => {
  const options = { renderer: "svg", actions: false };
  for (const holder of document.querySelectorAll(".chart")) {
    const spec = JSON.parse(holder.firstElementChild.textContent);
    const target = holder.appendChild(document.createElement("div"));
    try {
      holder.view = (await vegaEmbed(target, spec, options)).view;
      if (spec.params?.some((parameter) => parameter.name === "zoom")) addZoomButtons(holder);
    } catch (error) {
      target.textContent = `This chart could not be drawn: ${error.message}`;
      console.error(error);
    }
  }
  document.body.dataset.ready = "true";
})();
