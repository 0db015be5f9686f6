// Builds elements. Strings only ever become text nodes, so no name can become markup.

/** @typedef {Node|string|Array<*>|false|null|undefined} Children */

/**
 * @param {string} tag with any classes, as in `p.note`
 * @param {...Children} children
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
