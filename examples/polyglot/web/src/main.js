const form = document.querySelector('#add');
const search = document.querySelector('#search');

async function show(list, path, describe) {
  const rows = await (await fetch(path)).json();
  const items = rows.map((row) => Object.assign(document.createElement('li'), { textContent: describe(row) }));
  document.querySelector(list).replaceChildren(...items);
}

const showNotes = () => show('#notes', `/api/notes?like=${encodeURIComponent(search.value)}`, ({ text }) => text);
const showWords = () => show('#words', '/stats/words', ({ word, uses }) => `${word} (${uses})`);

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const body = JSON.stringify(Object.fromEntries(new FormData(form)));
  await fetch('/api/notes', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  form.reset();
  await showNotes();
});
search.addEventListener('input', showNotes);

showNotes();
// The worker counts a note's words a moment after it is stored.
setInterval(showWords, 1000);
