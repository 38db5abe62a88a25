// Builds the page's elements. Text only ever goes in as text, so a name that holds HTML stays a name.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Leaves an unchanged text alone, so that it can be selected and is not read out again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Keeps the options that the HTML gives, and the choice if it is still there. */
export function offer(select, names) {
  const chosen = select.value;
  const fixed = [...select.options].filter((option) => option.value === "");
  select.replaceChildren(...fixed, ...names.map((name) => new Option(name, name)));
  if (names.includes(chosen)) select.value = chosen;
}
