export { NameProxy } from './name-proxy.ts';
