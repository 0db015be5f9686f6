// What the reader has chosen and unfolded. It is kept in the browser's history, so the page is the
// same after a reload, or after leaving it and going back.

/** @type {{options: Object<string, [number, string]>, unfolded: Object<string, boolean>}} */
const choices = history.state ?? {options: {}, unfolded: {}};

function keepChoices() {
  history.replaceState(choices, '');
}

/**
 * A list to choose from. `show` is called at once, and again after each choice.
 * @param {string} key the same for the lists that replace this one
 * @param {string} label
 * @param {string[]} options
 * @param {function(number): void} show
 * @return {HTMLElement|false} nothing if there is only one option
 */
function selector(key, label, options, show) {
  const [place, text] = choices.options[key] ?? [0, ''];
  const select = document.createElement('select');
  // Otherwise the browser restores the list by itself, and tells nobody.
  select.autocomplete = 'off';
  select.append(...options.map((option) => element('option', shortened(option, 90))));
  select.selectedIndex = options[place] === text ? place : Math.max(0, options.indexOf(text));
  select.onchange = () => {
    choices.options[key] = [select.selectedIndex, options[select.selectedIndex]];
    keepChoices();
    show(select.selectedIndex);
    drawCharts();
  };
  show(select.selectedIndex);
  return options.length > 1 && element('label.selector', element('span', label), select);
}
