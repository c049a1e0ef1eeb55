import { frameworkRows } from '@port-daddy/frameworks';

const UVICORN = '<python> -m uvicorn <app> --reload --port ${PORT}';
export const LISTENS =
  /add_(in)?secure_port\(|serve_forever\(|run_app\(|\.listen\(|start_server\(|uvicorn\.(run|Server)\(|\.run\([^)]*port=|\bserve\(/;

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({}, [
  ['django', 'Django', 'django', '<python> manage.py runserver 127.0.0.1:${PORT}', 8000, { marker: '`manage.py`' }],
  ['fastapi', 'FastAPI', 'fastapi fastapi-slim', UVICORN, 8000],
  ['litestar', 'Litestar', 'litestar', UVICORN, 8000],
  ['starlette', 'Starlette', 'starlette', UVICORN, 8000],
  ['quart', 'Quart', 'quart', '<python> -m quart --app <app> run --port ${PORT}', 5000],
  ['sanic', 'Sanic', 'sanic', '<python> -m sanic <app> --dev --port ${PORT}', 8000],
  ['flask', 'Flask', 'flask flask-*', '<python> -m flask --app <app> run --reload --port ${PORT}', 5000],
  ['streamlit', 'Streamlit', 'streamlit', '<python> -m streamlit run <file> --server.port ${PORT} --server.headless true', 8501, { type: 'fullstack' }],
  ['gradio', 'Gradio', 'gradio', '<python> <file>', 7860, { type: 'fullstack', env: { GRADIO_SERVER_PORT: '${PORT}' } }],
  ['aiohttp', 'aiohttp', 'aiohttp', '<python> <file>', 8080, { ownSocket: true }],
  ['tornado', 'Tornado', 'tornado', '<python> <file>', 8888, { ownSocket: true }],
  ['celery', 'Celery', 'celery', '<python> -m celery -A <app> worker --loglevel INFO', undefined, { type: 'worker' }],
  ['python-worker', 'RQ, arq, Dramatiq, Taskiq, Huey', '', '<python> -m <queue>', undefined, { type: 'worker', marker: 'a worker command that the repository names' }],
  ['python', 'Python', '', '<python> <file>', undefined, { ownSocket: true, marker: 'a script that listens, or that a `Dockerfile` runs' }],
]);
