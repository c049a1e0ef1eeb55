/** `0.3s` */
export function seconds(ms: number): string {
  return `${(ms / 1000).toFixed(1)}s`;
}

/** The two largest units: `42s`, `3m 5s`, `2h 14m`, `3d 2h`. */
export function span(ms: number): string {
  const total = Math.floor(ms / 1000);
  const parts = [
    `${Math.floor(total / 86_400)}d`,
    `${Math.floor(total / 3600) % 24}h`,
    `${Math.floor(total / 60) % 60}m`,
    `${total % 60}s`,
  ];
  const first = parts.findIndex((part) => !part.startsWith('0'));
  return first < 0 ? '0s' : parts.slice(first, first + 2).join(' ');
}
