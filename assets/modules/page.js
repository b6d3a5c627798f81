// The shell's elements, and what the server tells the scripts (callbacks/web/endpoints.py).

export const element = (id) => document.getElementById(id);
export const shell = element("app");
export const settings = JSON.parse(shell.dataset.settings);

export const setProps = (id, props) => window.dash_clientside.set_props(id, props);

// The data attributes of the control that an element belongs to.
export const controlOf = (part) => part.closest("[data-key]")?.dataset;

export function notify(words) {
  element("notice").textContent = words;
}

export const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
