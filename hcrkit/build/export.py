"""An executed notebook as Markdown and pictures, through nbconvert. Every route starts here."""

import base64
import functools
import sys
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbconvert.exporters import MarkdownExporter
from nbconvert.preprocessors import (
    CoalesceStreamsPreprocessor,
    ExtractAttachmentsPreprocessor,
    ExtractOutputPreprocessor,
    Preprocessor,
    TagRemovePreprocessor,
)
from nbformat import NotebookNode
from traitlets.config import Config

from hcrkit.build import outputs, shortcodes
from hcrkit.build.inline import filled
from hcrkit.build.options import LINE, NO_CELL, NO_CODE, NO_OUTPUT, cell_options, option_tags
from hcrkit.errors import BuildError, InputError, require
from hcrkit.report import markup

Resources = dict[str, Any]


def export(notebook: NotebookNode, source: Path) -> tuple[str, Resources]:
    """The Markdown, and its resources: pictures in "outputs", and included files in "inputs".

    `source` is the notebook as its author saved it: the paths in its Markdown start from there.
    """
    resources = {"source": source, "inputs": {}, "outputs": {}, "output_files_dir": "figures"}
    try:
        return _exporter().from_notebook_node(filled(notebook), resources)
    except BuildError as error:
        raise BuildError(f"{source}, {error}") from None


@functools.cache
def _exporter() -> MarkdownExporter:
    tags = {"remove_cell_tags": NO_CELL, "remove_all_outputs_tags": NO_OUTPUT}
    return MarkdownExporter(
        config=Config(NbConvertBase={"display_data_priority": ["text/markdown", "text/html"]}),
        template_file=str(Path(__file__).parent / "template" / "markdown.j2"),
        filters={"code": markup.code, "paragraph": lambda text: f"{text}\n\n"},
        default_preprocessors=[],
        preprocessors=[
            OptionsAsTags(),
            TagRemovePreprocessor(**tags, remove_input_tags=NO_CODE),
            CoalesceStreamsPreprocessor(),
            Content(),
            ExtractAttachmentsPreprocessor(),
            ExtractOutputPreprocessor(extract_output_types=set(outputs.PICTURES)),
        ],
        optimistic_validation=True,
    )


class _ByCell(Preprocessor):
    """Changes each cell in place. An error names the cell, numbered as its author sees it."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, index: int
    ) -> tuple[NotebookNode, Resources]:
        try:
            self.change(cell, resources)
        except InputError as error:
            where = f"{resources['source']}, cell {cell.metadata.number}"
            raise InputError(f"{where}: {error}") from None
        return cell, resources

    def change(self, cell: NotebookNode, resources: Resources) -> None:
        raise NotImplementedError


class OptionsAsTags(_ByCell):
    """Reads each code cell's options, and tags it with what they leave out."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        nb.cells = [c for c in nb.cells if "injected-parameters" not in c.metadata.get("tags", [])]
        for number, cell in enumerate(nb.cells, 1):
            cell.metadata.number = number
        return super().preprocess(nb, resources)

    def change(self, cell: NotebookNode, resources: Resources) -> None:
        tags = set(cell.metadata.get("tags", []))
        if cell.cell_type != "code" or tags & NO_CELL:
            return
        options = cell.metadata.options = cell_options(cell.source)
        cell.source = LINE.sub("", cell.source)
        cell.metadata.tags = sorted(option_tags(options, tags))


class Content(_ByCell):
    """Expands shortcodes, picks the outputs that are shown, and names every picture."""

    def change(self, cell: NotebookNode, resources: Resources) -> None:
        def expanded(markdown: str) -> str:
            return shortcodes.expanded(markdown, resources["source"].parent, resources["inputs"])

        if cell.cell_type == "markdown":
            cell.source = expanded(cell.source)
            _name_attachments(cell)
        elif cell.cell_type == "code":
            options = cell.metadata.options
            kept = [new for old in cell.outputs if (new := outputs.shown(old, options))]
            cell.outputs = outputs.with_captions(kept, options, cell.metadata.number)
            for output in cell.outputs:
                if "text/markdown" in output.get("data", {}):
                    shortcodes.refuse_expressions(output.data["text/markdown"])
                    output.data["text/markdown"] = expanded(output.data["text/markdown"])
                if name := output.get("metadata", {}).get("filename"):
                    named = resources.setdefault("figure_names", set())
                    require(name.lower() not in named, f"fig-{name} is made twice. Relabel one.")
                    named.add(name.lower())
        elif cell.source.strip():
            where = f"{resources['source']}, cell {cell.metadata.number}"
            print(f"{where}: a raw cell is left out. Tag it `remove-cell`.", file=sys.stderr)
            cell.source = ""


def _name_attachments(cell: NotebookNode) -> None:
    """JupyterLab calls every pasted picture image.png."""
    attachments = cell.pop("attachments", {})
    for number, name in enumerate(sorted(attachments, key=len, reverse=True)):
        kind = next((kind for kind in outputs.PICTURES if kind in attachments[name]), "")
        require(kind, f"the attached picture {name} should be a PNG, JPEG or SVG.")
        content = attachments[name][kind]
        content = base64.b64encode(content.encode()).decode() if "<svg" in content else content
        own = f"cell{cell.metadata.number}.{number}.{outputs.PICTURES[kind]}"
        cell.setdefault("attachments", {})[own] = {kind: content}
        for spelling in (name, quote(name)):
            cell.source = cell.source.replace(f"attachment:{spelling}", f"attachment:{own}")
