/** Shows an hcrkit report's notebook as its document will read. hcrkit/build/views/ does the work. */

import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { CodeCell, type Cell } from '@jupyterlab/cells';
import { INotebookTracker, NotebookActions } from '@jupyterlab/notebook';
import type { Notebook, NotebookPanel } from '@jupyterlab/notebook';

import { ask, described, isReport } from './kernel';
import { show, store, type View } from './views';

/** Markdown cells that were run before there was a kernel. */
const waiting = new WeakSet<Cell>();

/** Kernels answer in turn, so under Run All this falls between the code above and the code below. */
async function evaluate(panel: NotebookPanel, cell: Cell): Promise<void> {
  if (!panel.sessionContext.session?.kernel) {
    waiting.add(cell);
    return;
  }
  const cells = panel.content.widgets;
  const upToHere = cells.slice(0, cells.indexOf(cell) + 1);
  const question = upToHere.map(each => described(each, false));
  const view = await ask<View | null>(panel, 'run_last', question);
  if (cell.isDisposed) {
    return;
  }
  if (view?.values) {
    cell.model.deleteMetadata('user_expressions'); // a build's values, which these replace
  }
  store(cell, view ?? null);
}

/** A run may renumber any table, or fold a passage that goes on below. This evaluates nothing. */
async function refresh(panel: NotebookPanel): Promise<void> {
  const cells = [...panel.content.widgets];
  await Promise.all(cells.filter(cell => waiting.delete(cell)).map(cell => evaluate(panel, cell)));
  await ask(panel, 'watch'); // once it answers, so have the cells that were run
  const question = cells.map(cell => described(cell, true));
  const asked = cells.map(cell => JSON.stringify(cell.model?.getMetadata('hcrkit')));
  const views = await ask<(View | null)[]>(panel, 'refresh', question);
  views?.forEach((view, at) => {
    const cell = cells[at];
    if (!cell.isDisposed && JSON.stringify(cell.model.getMetadata('hcrkit')) === asked[at]) {
      store(cell, view);
    }
  });
}

/** Clearing all outputs clears the values too. */
function clear(panel: NotebookPanel): void {
  const cells = panel.content.widgets;
  if (!cells.some(cell => cell instanceof CodeCell && cell.model.outputs.length > 0)) {
    cells.forEach(cell => store(cell, null));
  }
}

const plugin: JupyterFrontEndPlugin<void> = {
  id: 'hcrkit-lab:plugin',
  description: "Shows an hcrkit report's values, passages and references in place.",
  autoStart: true,
  requires: [INotebookTracker],
  activate: (_, tracker: INotebookTracker) => {
    function inReport(notebook: Notebook, action: (panel: NotebookPanel) => unknown): void {
      const panel = tracker.find(each => each.content === notebook);
      if (panel && isReport(notebook)) {
        action(panel);
      }
    }

    tracker.widgetAdded.connect((_, panel) => {
      const showAll = () => inReport(panel.content, () => panel.content.widgets.forEach(show));
      void panel.context.ready.then(() => {
        showAll();
        // Moving a cell, or reloading the file, makes new widgets.
        panel.model?.cells.changed.connect(() => queueMicrotask(showAll));
      });
    });
    NotebookActions.executionScheduled.connect((_, { notebook }) =>
      inReport(notebook, panel => ask(panel, 'watch'))
    );
    NotebookActions.executed.connect((_, { notebook, cell }) => {
      if (cell.model.type === 'markdown') {
        inReport(notebook, panel => evaluate(panel, cell));
      }
    });
    NotebookActions.selectionExecuted.connect((_, { notebook }) => inReport(notebook, refresh));
    NotebookActions.outputCleared.connect((_, { notebook }) => inReport(notebook, clear));
  }
};

export default plugin;
