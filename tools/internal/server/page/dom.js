// All that the page shows is built from elements and text nodes, and never from markup.

export function byId(id) {
  return document.getElementById(id);
}

// element makes one with some properties. A child that is a string becomes text.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// isolated keeps right-to-left text from reordering what is around it.
export function isolated(text) {
  return element("bdi", {}, text);
}
