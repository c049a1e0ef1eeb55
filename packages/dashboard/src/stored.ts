const thisVisit = new Map<string, string>();

/** A browser may refuse storage. A value then lasts until the page is closed. */
export function readStored(key: string): string | undefined {
  try {
    return localStorage.getItem(`port-daddy:${key}`) ?? thisVisit.get(key);
  } catch {
    return thisVisit.get(key);
  }
}

export function store(key: string, value: string): void {
  try {
    localStorage.setItem(`port-daddy:${key}`, value);
  } catch {
    thisVisit.set(key, value);
  }
}
