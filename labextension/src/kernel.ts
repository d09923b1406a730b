/** Questions to hcrkit/build/views/kernel.py. */

import type { Cell } from '@jupyterlab/cells';
import type { Notebook, NotebookPanel } from '@jupyterlab/notebook';

const MODULE = "__import__('importlib').import_module('hcrkit.build.views.kernel')";

interface Result<Answer> {
  data?: { 'application/json': { answer: Answer } };
  evalue?: string;
}

/** As `is_report` in hcrkit/build/plugin.py. */
export function isReport(notebook: Notebook): boolean {
  const code = notebook.widgets.map(cell => cell.model).filter(model => model.type === 'code');
  const source = code.map(model => model.sharedModel.getSource()).join('\n');
  const setsFile = code.some(
    model =>
      (model.getMetadata('tags') as string[] | undefined)?.includes('parameters') &&
      /^parameter_file\b/m.test(model.sharedModel.getSource())
  );
  return setsFile && /^\s*(from|import) hcrkit\b/m.test(source) && source.includes('Report');
}

/** A cell as in a notebook's file. */
export function described(cell: Cell, withOutputs: boolean): object {
  const { id, type, metadata, sharedModel } = cell.model;
  const whole = withOutputs ? cell.model.toJSON() : { cell_type: type, metadata, outputs: [] };
  return { ...whole, id, source: sharedModel.getSource() };
}

/** Pictures are large, and only their labels matter. */
function withoutPictures(key: string, value: unknown): unknown {
  if (key === 'svg' || key === 'attachments') {
    return undefined;
  }
  return key.startsWith('image/') ? '' : value;
}

/** Undefined if there is no kernel, or if it dropped the question as a code cell had failed. */
export async function ask<Answer>(
  panel: NotebookPanel,
  name: 'watch' | 'run_last' | 'refresh',
  cells?: object[]
): Promise<Answer | undefined> {
  // A string in JSON is also one in Python.
  const argument = cells ? JSON.stringify(JSON.stringify(cells, withoutPictures)) : '';
  try {
    const reply = await panel.sessionContext.session?.kernel?.requestExecute({
      code: '',
      silent: true,
      stop_on_error: false,
      user_expressions: { result: `${MODULE}.${name}(${argument})` }
    }).done;
    if (reply?.content.status !== 'ok') {
      return undefined;
    }
    const result = reply.content.user_expressions.result as Result<Answer>;
    if (result.evalue !== undefined) {
      console.warn(`hcrkit: ${result.evalue}`);
    }
    return result.data?.['application/json'].answer;
  } catch (reason) {
    console.warn('hcrkit: the kernel did not answer.', reason); // it was restarted, say
    return undefined;
  }
}
