// Lays out the topics that the program chose. Nothing here knows a measure or an analysis.

/** @typedef {{kind: 'fork', blocks: Block[], windowRule: boolean}} ForkPicture */

/**
 * @typedef {{label: string, figures: Array<(Figure & {kind: undefined})|ForkPicture|Policy>}} View
 */

/**
 * @typedef {Object} Topic
 * @property {string} id
 * @property {string} title
 * @property {boolean} told gives its answer at the top of the page
 * @property {string} mood of a verdict
 * @property {string[]} answer
 * @property {string[]} more
 * @property {Table[]} leadingTables
 * @property {Table[]} tables
 * @property {View[][]} galleries each with the views to choose from
 */

/** @typedef {{title: string, setting: string, topics: Topic[], notes: string[]}} Page */

const MOST_OPEN_NOTES = 2;

/** @param {View['figures'][number]} figure @return {HTMLElement[]} */
function cardsOf(figure) {
  if (figure.kind === 'policy') return [policyCard(figure)];
  return (figure.kind === 'fork' ? forkFigures(figure) : [figure]).map(card);
}

/**
 * @param {View[]} views
 * @param {HTMLElement[]} beside go next to the first figure
 */
function gallery(views, beside) {
  const region = element('div');
  const side = beside.length > 0 && element('div.side', beside);
  /** @param {number} index */
  const show = (index) => {
    const cards = views[index].figures.flatMap(cardsOf);
    // Holds the page still until the new charts have their heights.
    region.style.minHeight = `${region.offsetHeight}px`;
    const lead = side && element('div.lead', cards.shift(), side);
    region.replaceChildren(element('div', lead, cards.length > 0 && element('div.cards', cards)));
    queueMicrotask(() => region.style.minHeight = '');
  };
  show(0);
  const labels = views.map(({label}) => label);
  return element('div', views.length > 1 && selector('Show', labels, show), region);
}

/** @param {Topic} topic @param {boolean} leads @param {HTMLElement[]} notes */
function topicSection(topic, leads, notes) {
  const {id, title, told, answer, more, leadingTables, tables, galleries} = topic;
  const sentences = [...(told ? [] : answer), ...more].map((text) => element('p.remark', text));
  const beside = [...notes, ...leadingTables.map(tableCard)];
  const cards = tables.map(tableCard);
  const folded = galleries.length > 0 && cards.length > 0;
  const content = [
    leads ? [] : sentences,
    galleries.map((views, index) => gallery(views, index === 0 ? beside : [])),
    galleries.length === 0 ? beside : [],
    leads ? sentences : [],
    folded ?
        [element('details.tables', element('summary', counted(cards.length, 'table')), cards)] :
        cards,
  ];
  if (content.every((part) => part.length === 0)) return null;
  return Object.assign(element('section', !leads && element('h2', title), content), {id});
}

/** @param {string[]} notes */
function notesBlock(notes) {
  /** @param {string[]} texts */
  const list = (texts) => element('ul', texts.map((text) => element('li', text)));
  const rest = notes.slice(MOST_OPEN_NOTES);
  return element(
      'aside.notes', list(notes.slice(0, MOST_OPEN_NOTES)),
      rest.length > 0 &&
          element('details', element('summary', counted(rest.length, 'more note')), list(rest)));
}

/**
 * The page's first sentence stands out.
 * @param {Topic} topic
 * @param {number} place
 */
function answerBlock({answer, mood}, place) {
  const paragraphs = answer.map((text, index) => {
    if (place > 0 || index > 0) return element('p', text);
    const [first] = text.split(/(?<=\.) (?=[A-Z])/, 1);
    return element('p', element('strong', first), text.slice(first.length));
  });
  return element(mood ? `div.answer.${mood}` : 'div.answer', paragraphs);
}

/**
 * The answers come first, then what shows the leading one.
 * @param {Page} page
 */
function pageParts({title, setting, topics, notes}) {
  const noted = notes.length > 0 ? [notesBlock(notes)] : [];
  return [
    element('header', element('h1', title), element('p.facts', setting)),
    element('div.answers', topics.filter(({told}) => told).map(answerBlock)),
    topics.map((topic, index) => topicSection(topic, index === 0, index === 0 ? noted : [])),
  ];
}
