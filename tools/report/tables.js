// A table, whose cells are already text.

const ROWS_PER_PAGE = 20;

/**
 * @typedef {Object} Table
 * @property {string} title
 * @property {string[][]} headings rows of them
 * @property {number} labels so many columns name the row
 * @property {string[][]} rows
 * @property {string} remark
 */

/** Shows a page of rows at a time. @param {Table} table */
function tableCard({title, headings, labels, rows, remark}) {
  const line = (tag, cells) => element(
      'tr',
      cells.map((text, i) => i < labels ? labelCell(tag, text, i, labels) : element(tag, text)));
  const body = element('tbody');
  const place = element('span');
  let first = 0;
  const show = (step) => {
    first += step * ROWS_PER_PAGE;
    const shown = rows.slice(first, first + ROWS_PER_PAGE);
    const last = first + shown.length;
    body.replaceChildren(...shown.map((row) => line('td', row)));
    place.textContent = `${fixed(first + 1, 0)} to ${fixed(last, 0)} of ${fixed(rows.length, 0)}`;
    previous.disabled = first === 0;
    next.disabled = last === rows.length;
  };
  const previous = button('Previous', () => show(-1));
  const next = button('Next', () => show(1));
  show(0);
  const table = element('table', element('thead', headings.map((row) => line('th', row))), body);
  return element(
      'div.card.table', title && element('h3', title), scrollingBox(table),
      remark && element('p.scope', remark),
      rows.length > ROWS_PER_PAGE && element('div.pager', place, previous, next));
}
