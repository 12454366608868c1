"""Start JupyterLab on a folder."""

import os
from pathlib import Path


def use_this_environment() -> None:
    """Let our own kernel win over another "python3" that the user once registered."""
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")


def launch(folder: Path, url: str, *options: str) -> None:
    """Serve `folder`, open a browser at `url`, and return when the user stops the server."""
    use_this_environment()
    from jupyterlab.labapp import LabApp

    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url={url}",
        # No pop-ups over the first lesson, and no call to the network.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *options,
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        arguments.append("--allow-root")  # as in most containers
    LabApp.launch_instance(arguments)
