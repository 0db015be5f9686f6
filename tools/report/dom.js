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
 * @param {function(number): void} choose
 */
function selector(label, options, choose) {
  const select = element('select', options.map((text) => element('option', shortened(text, 90))));
  select.onchange = () => choose(select.selectedIndex);
  return element('label.selector', element('span', label), select);
}
