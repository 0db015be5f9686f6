// Builds elements. Strings only ever become text nodes, so no name can become markup.

/**
 * @param {string} tag with any classes, as in `p.note`
 * @param {...(Node|string|Array|false|null|undefined)} children
 * @return {HTMLElement}
 */
function element(tag, ...children) {
  const [name, ...classes] = tag.split('.');
  const node = document.createElement(name);
  node.classList.add(...classes);
  for (const child of children.flat(Infinity)) {
    if (child) node.append(child);
  }
  return node;
}

/** @param {string} text @param {function()} onclick */
function button(text, onclick) {
  return Object.assign(element('button', text), {type: 'button', onclick});
}

/**
 * @param {string} label
 * @param {string[]} options
 * @param {number} chosen
 * @param {function(number)} choose
 */
function selector(label, options, chosen, choose) {
  const select = element('select', options.map((text) => element('option', shortened(text, 90))));
  select.name = label;
  select.selectedIndex = chosen;
  select.onchange = () => choose(select.selectedIndex);
  return element('label.selector', element('span', label), select);
}

/** A titled part of the page, or nothing if it has no content. */
function section(title, ...content) {
  if (!content.flat().some(Boolean)) return null;
  const node = element('section', element('h2', title), content);
  node.id = title.toLowerCase().replaceAll(' ', '-');
  return node;
}

/**
 * A region that is built again on demand, keeping the focus on its selectors.
 * @param {function(function()): Array} build takes the function that asks for it again
 */
function liveRegion(build) {
  const region = element('div');
  const refresh = () => {
    const focused = document.activeElement?.name;
    // Holds the page still until the new charts have their heights.
    region.style.minHeight = `${region.offsetHeight}px`;
    region.replaceChildren(element('div', build(refresh)));
    queueMicrotask(() => region.style.minHeight = '');
    [...region.querySelectorAll('select')].find(({name}) => name === focused)?.focus({
      preventScroll: true
    });
  };
  refresh();
  return region;
}
