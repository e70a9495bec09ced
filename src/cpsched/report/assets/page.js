// Draws each chart from the specification inside it, then marks the page as ready.
(async () => {
  const options = { renderer: "svg", actions: false };
  for (const holder of document.querySelectorAll(".chart")) {
    const spec = JSON.parse(holder.firstElementChild.textContent);
    const target = holder.appendChild(document.createElement("div"));
    try {
      holder.view = (await vegaEmbed(target, spec, options)).view;
    } catch (error) {
      target.textContent = `This chart could not be drawn: ${error.message}`;
      console.error(error);
    }
  }
  document.body.dataset.ready = "true";
})();
