export function setting(name) {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Start this service with pd up.`);
  return value;
}

export function ownAddress() {
  return { host: '127.0.0.1', port: Number(setting('PORT')) };
}
