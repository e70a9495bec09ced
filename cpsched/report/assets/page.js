async function draw(holder) {
  const spec = JSON.parse(holder.firstElementChild.textContent);
  const target = holder.appendChild(document.createElement("div"));
  try {
    holder.view = (await vegaEmbed(target, spec, { renderer: "svg", actions: false })).view;
    if (spec.width === "container") {
      // Legends wrap once the width is known, and then need more height.
      const fit = () => holder.view.resize().runAsync();
      await fit();
      addEventListener("resize", () => setTimeout(fit));
    }
    addControls(holder, spec);
  } catch (error) {
    target.textContent = `This chart could not be drawn: ${error.message}`;
    console.error(error);
  }
}

// Draws each chart from the specification inside it, then marks the page as ready. A folded chart that takes
// its width from the page waits until it is opened.
(async () => {
  for (const holder of document.querySelectorAll(".chart")) {
    const fold = holder.matches(".screen, .paper") && holder.closest("details:not([open])");
    if (fold) fold.addEventListener("toggle", () => draw(holder), { once: true });
    else await draw(holder);
    await new Promise((painted) => setTimeout(painted));
  }
  document.body.dataset.ready = "true";
})();
