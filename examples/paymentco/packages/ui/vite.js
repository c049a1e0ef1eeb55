import { ownAddress, setting } from '@paymentco/settings';

/** The proxy adds the API key, so the browser never holds it. */
export function pageConfig() {
  const api = { target: setting('API_URL'), headers: { authorization: `Bearer ${process.env.API_KEY ?? 'demo-key'}` } };
  return { clearScreen: false, server: { ...ownAddress(), strictPort: true, proxy: { '/api': api } } };
}
