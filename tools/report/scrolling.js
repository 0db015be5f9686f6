// A table that is wider than its card scrolls sideways. It says so, and its rows' labels stay.

/** @param {HTMLElement} table */
function scrollingBox(table) {
  const scroll = Object.assign(element('div.scroll', table), {tabIndex: 0});
  const box = element('div.scrolling', element('p.cue', 'Scroll sideways for more ↔'), scroll);
  const markEnds = () => {
    const hidden = scroll.scrollWidth - scroll.clientWidth;
    box.classList.toggle('wide', hidden > 1);
    box.classList.toggle('more', hidden - scroll.scrollLeft > 1);
  };
  const observer = new ResizeObserver(() => {
    let left = 0;
    table.querySelectorAll('tbody tr:first-child .label').forEach((cell, column) => {
      table.style.setProperty(`--left-${column}`, `${left}px`);
      left += cell.getBoundingClientRect().width;
    });
    markEnds();
  });
  observer.observe(table);
  observer.observe(scroll);
  scroll.onscroll = markEnds;
  return box;
}

/**
 * @param {string} tag
 * @param {string} text
 * @param {number} column
 * @param {number} labels so many columns share the room that is kept for labels
 */
function labelCell(tag, text, column, labels) {
  const words = element('span', text);
  words.style.maxWidth = `${(labels > 1 ? 54 : 40) / labels}vw`;
  const cell = element(`${tag}.label`, words);
  cell.style.left = `var(--left-${column})`;
  return cell;
}
