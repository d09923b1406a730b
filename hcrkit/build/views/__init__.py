"""What JupyterLab shows in place of a cell's Markdown. The extension is in labextension/."""
