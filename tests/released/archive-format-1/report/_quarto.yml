# With this file and _extensions/scr, `quarto render NOTEBOOK.ipynb` gives the report.
project:
  render: ["*.ipynb"]
  post-render: _extensions/scr/finish.lua

format:
  scr-typst: default
  scr-html: default
  scr-docx: default

# These serve `--to typst`, `--to html` and `--to docx`, which do not read the extension.
filters:
  - {at: pre-ast, path: _extensions/scr/scr.lua}
minimal: true
html-math-method: mathml
shift-heading-level-by: 0
fig-format: png
execute: {include: false}
