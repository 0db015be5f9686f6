// A figure on the page: its title, chart, caption and download buttons.

const PLOT_HEIGHT = 290;

/** @type {WeakMap<HTMLCanvasElement, Figure>} */
const undrawn = new WeakMap();

/** The frame grows with the legend, so that the plot keeps its height. */
function mountChart(canvas, figure) {
  const frame = canvas.parentElement;
  const fit = (width) => {
    const legend = legendLayout({ctx: canvas.getContext('2d'), width}, figure);
    frame.style.height = `${PLOT_HEIGHT + legend.height}px`;
  };
  fit(frame.clientWidth);
  plot(canvas, figure, {options: {onResize: (_, {width}) => fit(width)}});
}

/** A chart takes its width from the page, so it waits until its card is there and unfolded. */
function drawCharts() {
  for (const chart of Object.values(Chart.instances)) {
    if (chart.options.responsive && !chart.canvas.isConnected) chart.destroy();
  }
  for (const canvas of document.querySelectorAll('canvas')) {
    if (!undrawn.has(canvas) || canvas.closest('details:not([open])')) continue;
    mountChart(canvas, undrawn.get(canvas));
    undrawn.delete(canvas);
  }
}

/** @param {Figure} figure */
function card(figure) {
  const canvas = element('canvas');
  canvas.setAttribute('role', 'img');
  canvas.setAttribute('aria-label', `${figure.title}. The CSV button gives its numbers.`);
  const download = (kind, saveAs) => Object.assign(
      button(kind, () => saveAs(figure)), {ariaLabel: `Download ${figure.title} as ${kind}`});
  const node = element(
      'figure.card',
      element(
          'header', element('h3', figure.title), download('PNG', savePng),
          download('CSV', saveCsv)),
      figure.scope && element('p.scope', figure.scope), element('div.frame', canvas),
      element('figcaption', [figure.caption, figure.leftOut].filter(Boolean).join(' ')));
  node.dataset.figure = figure.id;
  undrawn.set(canvas, figure);
  return node;
}
