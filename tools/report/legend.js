// The legend under a chart. Unlike Chart.js's own, it shows a line and its marker together, and
// can explain colours apart from line styles.

const LEGEND_ROW = 20;
const SWATCH_WIDTH = 26;

/** @param {number} size */
function chartFont(size) {
  return `${size}px ${Chart.defaults.font.family}`;
}

/** Flows the entries into rows. @param {Figure} figure */
function legendLayout({ctx, width}, figure) {
  const room = width - SWATCH_WIDTH - 16;
  const placed = [];
  let [x, row] = [0, 0];
  ctx.save();
  ctx.font = chartFont(12);
  for (const entry of figure.legend ?? figure.series) {
    let text = shortened(entry.label, 120);
    for (let length = text.length; length > 8 && ctx.measureText(text).width > room; --length) {
      text = shortened(entry.label, length);
    }
    const size = SWATCH_WIDTH + 6 + ctx.measureText(text).width;
    if (x > 0 && (entry.startsRow || x + size > width - 10)) [x, row] = [0, row + 1];
    placed.push({entry, text, x: x + 6, row});
    x += size + 16;
  }
  ctx.restore();
  return {placed, height: placed.length > 0 ? (row + 1) * LEGEND_ROW + 8 : 0};
}

/** @param {Style} style */
function drawSwatch(context, style, x, y) {
  Object.assign(context, {strokeStyle: style.colour, fillStyle: fillOf(style), lineWidth: 2});
  if (style.area) return context.fillRect(x + 3, y - 6, SWATCH_WIDTH - 6, 12);
  if (style.line || style.marker === 'line') {
    context.setLineDash(DASHES[style.line] ?? []);
    strokePath(context, [x, y], [x + SWATCH_WIDTH, y]);
    context.setLineDash([]);
  }
  if (style.marker && style.marker !== 'line') {
    const options = {pointStyle: style.marker, radius: 4, borderWidth: 1};
    context.lineWidth = 1.5;
    Chart.helpers.drawPoint(context, options, x + SWATCH_WIDTH / 2, y);
  }
}

/** @param {Figure} figure */
function legendPlugin(figure) {
  return {
    id: 'key',
    afterDatasetsDraw(chart) {
      const {ctx} = chart;
      const {placed, height} = legendLayout(chart, figure);
      ctx.save();
      for (const {entry, text, x, row} of placed) {
        const y = chart.height - height + (row + 0.5) * LEGEND_ROW + 4;
        drawSwatch(ctx, entry, x, y);
        Object.assign(
            ctx, {font: chartFont(12), fillStyle: INK, textAlign: 'left', textBaseline: 'middle'});
        ctx.fillText(text, x + SWATCH_WIDTH + 6, y);
      }
      ctx.restore();
    },
  };
}
