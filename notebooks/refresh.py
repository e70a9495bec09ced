"""Runs the notebooks that are named, or all in this folder, and stores them with their outputs."""

import sys
from base64 import b64decode, b64encode
from io import BytesIO
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

FOLDER = Path(__file__).parent
# A code host runs no scripts, so it would not show Altair's live charts.
AS_PICTURES = "--IPKernelApp.exec_lines=import altair; altair.renderers.enable('png')"


def refresh(path: Path) -> None:
    """A cell that fails raises, and the file stays as it was."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, record_timing=False, coalesce_streams=True, extra_arguments=[AS_PICTURES]
    )
    client.execute(cwd=path.parent)
    notebook.metadata.language_info = {"name": "python"}
    shrink_pictures(notebook)
    nbformat.write(notebook, path)


def shrink_pictures(notebook: nbformat.NotebookNode) -> None:
    """A chart needs few colours, and with a palette it takes a tenth of the room."""
    for data in (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())):
        if "image/png" in data:
            picture, smaller = Image.open(BytesIO(b64decode(data["image/png"]))), BytesIO()
            picture.quantize(256).save(smaller, "PNG", optimize=True)
            data["image/png"] = b64encode(smaller.getvalue()).decode()


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or sorted(FOLDER.glob("*.ipynb"))):
        print(path.name, flush=True)
        refresh(path)
