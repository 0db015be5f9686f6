// What Chart.js does not draw itself: the background, intervals, links between marks, and tags.

/** Beyond this many marks in a series, their intervals would hide one another. */
const MOST_INTERVALS = 200;

/** @param {CanvasRenderingContext2D} context @param {...number[]} corners */
function strokePath(context, ...corners) {
  context.beginPath();
  for (const [x, y] of corners) context.lineTo(x, y);
  context.stroke();
}

/**
 * Calls `draw(datum, series, previous)` for each mark, in its series' colour and within the axes.
 */
function paintMarks(chart, figure, draw) {
  const {ctx, chartArea} = chart;
  Chart.helpers.clipArea(ctx, {
    ...chartArea,
    left: chartArea.left - 5,
    right: chartArea.right + 5,
    top: chartArea.top - 1,
    bottom: chartArea.bottom + 1
  });
  figure.series.forEach((series, index) => {
    ctx.strokeStyle = series.colour;
    chart.data.datasets[index].data.forEach((mark, at, marks) => {
      if (mark.y !== null) draw(mark, series, marks[at - 1]);
    });
  });
  Chart.helpers.unclipArea(ctx);
}

function pixelOf({scales}, x, y) {
  return [scales.x.getPixelForValue(x), scales.y.getPixelForValue(y)];
}

function drawInterval(chart, mark, series) {
  if (mark.low === undefined || series.ribbon || series.data.length > MOST_INTERVALS) return;
  const crowded = series.data.length > 40;
  const [x, bottom] = pixelOf(chart, mark.x, mark.low);
  const [, top] = pixelOf(chart, mark.x, mark.high);
  chart.ctx.lineWidth = crowded ? 0.6 : 1.5;
  strokePath(chart.ctx, [x, bottom], [x, top]);
  if (crowded) return;
  for (const y of [bottom, top]) strokePath(chart.ctx, [x - 4, y], [x + 4, y]);
}

/** The stretch of a band from one mark back to the one before. */
function drawRibbon(chart, mark, before, {ribbon, colour}) {
  if (!ribbon || before?.low === undefined || mark.low === undefined) return;
  const {ctx} = chart;
  ctx.fillStyle = `${colour}30`;
  ctx.beginPath();
  for (const [x, y] of [
           [before.x, before.low], [before.x, before.high], [mark.x, mark.high],
           [mark.x, mark.low]]) {
    ctx.lineTo(...pixelOf(chart, x, y));
  }
  ctx.fill();
}

function drawLink(chart, mark, {link}) {
  if (!mark.from) return;
  chart.ctx.lineWidth = 1.5;
  chart.ctx.setLineDash(DASHES[link] ?? []);
  strokePath(chart.ctx, pixelOf(chart, mark.from.x, mark.from.y), pixelOf(chart, mark.x, mark.y));
  chart.ctx.setLineDash([]);
}

/** A tag goes on the outer side of its mark, or is dropped where another is in the way. */
function drawTags(chart, figure) {
  const {ctx, chartArea} = chart;
  const taken = [];
  paintMarks(chart, figure, (mark) => {
    if (!mark.tag) return;
    const [centre, level] = pixelOf(chart, mark.x, mark.y);
    Object.assign(ctx, {font: chartFont(11), fillStyle: INK, textAlign: 'center'});
    const half = ctx.measureText(mark.tag).width / 2 + 3;
    const x = Math.min(Math.max(centre, chartArea.left + half), chartArea.right - half);
    const isFree = (y) =>
        taken.every((tag) => Math.abs(tag.y - y) > 11 || Math.abs(tag.x - x) > tag.half + half);
    const y = (mark.y > 0 ? [-13, -26] : [22, 35, 48]).map((gap) => level + gap).find(isFree);
    if (y === undefined) return;
    taken.push({x, y, half});
    ctx.fillText(mark.tag, x, y);
  });
}

/** @param {Figure} figure */
function marksPlugin(figure) {
  return {
    id: 'marks',
    beforeDraw({ctx, width, height}) {
      ctx.save();
      ctx.fillStyle = '#fff';
      ctx.fillRect(0, 0, width + 1, height + 1);
      ctx.restore();
    },
    beforeDatasetsDraw(chart) {
      paintMarks(chart, figure, (mark, series, before) => {
        drawRibbon(chart, mark, before, series);
        drawLink(chart, mark, series);
        drawInterval(chart, mark, series);
      });
    },
    afterDatasetsDraw: (chart) => drawTags(chart, figure),
  };
}
