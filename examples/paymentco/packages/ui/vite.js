import { ownAddress, setting } from '@paymentco/settings';

/** The proxy adds the API key, so the browser never holds it. */
export function pageConfig() {
  const api = { target: setting('API_URL'), headers: { authorization: `Bearer ${setting('API_KEY')}` } };
  return { clearScreen: false, server: { ...ownAddress(), strictPort: true, proxy: { '/api': api } } };
}
