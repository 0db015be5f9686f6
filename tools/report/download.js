// Saves a figure as an image or as CSV.

/** A spreadsheet would run text that starts like a formula, so such text gets an apostrophe. */
function csvCell(value) {
  if (typeof value !== 'string') return String(value ?? '');
  const cell = (/^[ \t\r\n]*[=+\-@]/.test(value) ? `'` : '') + value.replaceAll('"', '""');
  return /[",;\t\r\n]/.test(cell) ? `"${cell}"` : cell;
}

/** A row for each mark. Rates are fractions, as in the result. @param {Figure} figure */
function figureRows({x, y, series}) {
  const heading = (axis) => axisTitle({...axis, unit: axis.unit?.replace(/^%/, 'fraction')});
  const named = series.some(({data}) => data.some(({name}) => name !== undefined));
  const row = (label, name, ...numbers) => [label, ...(named ? [name] : []), ...numbers];
  const rowsOf = ({label, data}) =>
      data.map((at) => row(label, at.name, x.categories?.[at.x] ?? at.x, at.y, at.low, at.high));
  return [row('series', 'name', heading(x), heading(y), 'low', 'high'), ...series.flatMap(rowsOf)];
}

/** @param {Blob} blob @param {string} name */
function save(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(element('a'), {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Such as `gain-miner-small.csv`. @param {Figure} figure @param {string} suffix */
function fileName({id, scope = ''}, suffix) {
  const words = scope.replace(/^Miner/, 'miner').match(/[\p{L}\p{M}\p{N}]+(\.\d+)?/gu) ?? [];
  return `${shortened([id, ...words].join('-'), 80)}.${suffix}`;
}

/** A last column says which miner or point the rows are of. @param {Figure} figure */
function saveCsv(figure) {
  const rows = (figure.rows ?? figureRows(figure))
                   .map((row, i) => figure.scope ? [...row, i > 0 ? figure.scope : 'scope'] : row);
  const lines = rows.map((row) => `${row.map(csvCell).join(',')}\n`);
  save(new Blob(lines, {type: 'text/csv'}), fileName(figure, 'csv'));
}

/** Draws the figure afresh, so that the image is the same from any screen. */
function savePng(figure) {
  const canvas = element('canvas');
  const width = 760;
  const legend = legendLayout({ctx: canvas.getContext('2d'), width}, figure);
  Object.assign(canvas, {width, height: 460 + legend.height});
  const lines = [document.title, figure.scope].filter(Boolean).map((line) => shortened(line, 110));
  const chart = plot(canvas, figure, {
    options: {responsive: false, devicePixelRatio: 3, events: []},
    plugins: {
      title: {display: true, text: figure.title, color: INK, font: {size: 16}, padding: 4},
      subtitle: {display: true, text: lines, padding: {bottom: 12}},
    },
  });
  canvas.toBlob((blob) => {
    save(blob, fileName(figure, 'png'));
    chart.destroy();
  });
}
