import { defineConfig } from 'vite';

export default defineConfig({
  clearScreen: false,
  server: {
    proxy: {
      '/api': process.env.API_URL ?? 'http://localhost:8000',
      '/stats': process.env.STATS_URL ?? 'http://localhost:8080',
    },
  },
});
