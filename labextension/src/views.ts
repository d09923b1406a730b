/** A cell's view is Markdown, which JupyterLab renders and sanitises in place of the source. */

import { CodeCell, MarkdownCell, type Cell } from '@jupyterlab/cells';
import { MimeModel, RenderedMarkdown, type IRenderMime } from '@jupyterlab/rendermime';

/** What a cell's metadata holds under `hcrkit`. */
export interface View {
  /** What to show for each piece of Markdown: a cell's source, or an output. */
  shown?: { source: string; markdown: string }[];
  values?: unknown[];
  /** Whether this is a code cell in a passage that does not apply. */
  left_out?: boolean;
}

const MARKDOWN = 'text/markdown';
const redirected = new WeakSet<IRenderMime.IRenderer>();
const rendered = new WeakMap<IRenderMime.IRenderer, string>();

export function store(cell: Cell, view: View | null): void {
  if (view) {
    cell.model.setMetadata('hcrkit', view);
  } else {
    cell.model.deleteMetadata('hcrkit');
  }
  show(cell);
}

export function show(cell: Cell): void {
  if (cell instanceof MarkdownCell) {
    render(cell, cell.renderer, cell.model.sharedModel.getSource());
  } else if (cell instanceof CodeCell) {
    cell.toggleClass('hcrkit-left-out', viewOf(cell).left_out === true);
    cell.outputArea.widgets.forEach((output, at) => {
      const source = cell.model.outputs.get(at)?.data[MARKDOWN];
      for (const child of output.children()) {
        if (child instanceof RenderedMarkdown && typeof source === 'string') {
          render(cell, child, source);
        }
      }
    });
  }
}

function viewOf(cell: Cell): View {
  const view = cell.model.getMetadata('hcrkit') as View | undefined;
  // `quarto render --execute` writes its values into a notebook, which outdates these.
  const outdated = view?.values && 'user_expressions' in cell.model.metadata;
  return view && !outdated ? view : {};
}

/** A view is used only for the very text that it was made from. */
function markdownFor(cell: Cell, source: string): string {
  return viewOf(cell).shown?.find(each => each.source === source)?.markdown ?? source;
}

function render(cell: Cell, renderer: IRenderMime.IRenderer, source: string): void {
  if (!redirected.has(renderer)) {
    redirected.add(renderer);
    const original = renderer.renderModel.bind(renderer);
    renderer.renderModel = model => {
      const markdown = markdownFor(cell, model.data[MARKDOWN] as string);
      rendered.set(renderer, markdown);
      return original(new MimeModel({ data: { [MARKDOWN]: markdown }, trusted: false }));
    };
  }
  if (markdownFor(cell, source) !== (rendered.get(renderer) ?? source)) {
    void renderer.renderModel(new MimeModel({ data: { [MARKDOWN]: source } }));
  }
}
