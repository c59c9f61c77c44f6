// Every view has an address: #/name?what=is-shown.

import { query } from "./server.js";

export function address(view, values = {}) {
  const asked = `${query(values)}`;
  return `#/${view}${asked && `?${asked}`}`;
}

export function whereAmI() {
  const [, view, asked] = /^#?\/?([^?]*)\??(.*)/s.exec(location.hash);
  return [view || "questions", Object.fromEntries(new URLSearchParams(asked))];
}

/** Change what the address says of this view, with no step for Back. */
export const restate = (values) =>
  history.replaceState(history.state, "", address(whereAmI()[0], values));

export const entryValues = ({ id, new_id, key }) => ({ id: id ?? new_id, key });
export const entryAddress = (entry, more) => address("entry", { ...entryValues(entry), ...more });

export function textAddress({ source, repeat, start, end }, more) {
  return address("read", { source, repeat: repeat || "", offset: start, end, ...more });
}
