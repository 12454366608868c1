// Once the lesson's kernel is up: run every cell, then show the first slide.
(async () => {
  const until = async (ready) => {
    while (!ready()) await new Promise((resume) => setTimeout(resume, 100));
  };
  // jupyterlab-deck's own keys no longer fire in JupyterLab 4, and it has none for a clicker.
  const turn = (event, notebook) => {
    const keys = { " ": event.shiftKey ? -1 : 1, PageDown: 1, PageUp: -1 };
    // A slider or a menu that has the focus keeps the arrows for itself.
    if (!event.target.closest(".jupyter-widgets")) {
      Object.assign(keys, { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 });
    }
    const step = keys[event.key];
    const presenting = document.body.dataset.jpDeckMode === "presenting";
    if (!step || !presenting || notebook.mode === "edit") return;
    if (event.target.closest("input, textarea, [contenteditable=true]")) return;
    event.preventDefault();
    event.stopPropagation();
    const stops = notebook.widgets.flatMap((cell, index) => {
      const kind = cell.model.getMetadata("slideshow")?.slide_type;
      return ["slide", "subslide", "fragment"].includes(kind) ? [index] : [];
    });
    const next = stops[stops.findLastIndex((index) => index <= notebook.activeCellIndex) + step];
    if (next === undefined) return;
    notebook.activeCellIndex = next;
    notebook.activeCell.node.focus();
  };
  const notice = document.createElement("div");
  notice.id = "queuelab-notice";
  notice.textContent = "Running the lesson…";
  document.body.append(notice);
  try {
    await until(() => window.jupyterapp);
    const app = window.jupyterapp;
    await app.restored;
    await until(() => app.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle");
    const notebook = app.shell.currentWidget.content;
    await app.commands.execute("notebook:run-all-cells");
    const failed = notebook.node.querySelector('[data-mime-type$="stderr"] .ansi-red-fg');
    if (failed) return failed.scrollIntoView();
    notebook.deselectAll();
    notebook.activeCellIndex = 0;
    await app.commands.execute("deck:start");
    window.addEventListener("keydown", (event) => turn(event, notebook), true);
    document.body.dataset.queuelab = "presenting";
  } finally {
    notice.remove();
  }
})();
