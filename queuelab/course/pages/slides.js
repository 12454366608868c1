// Once the lesson's kernel is up: run every cell, then show the first slide.
(async () => {
  const until = async (ready) => {
    while (!ready()) await new Promise((resume) => setTimeout(resume, 100));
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
    document.body.dataset.queuelab = "presenting";
  } finally {
    notice.remove();
  }
})();
