import { defineConfig } from 'vite';

const { API_URL, PORT = 5173 } = process.env;
if (!API_URL) throw new Error('API_URL is not set. See .env.example.');

export default defineConfig({
  clearScreen: false,
  server: { host: '127.0.0.1', port: Number(PORT), strictPort: true, proxy: { '/api': API_URL } },
});
