// Changing either list moves the ports of existing projects.

/** Defaults of common servers and tools, and what macOS itself listens on. */
const WELL_KNOWN = [
  1025, 1433, 1521, 1883, 2181, 2375, 2376, 2379, 2380, 3000, 3001, 3283, 3306, 3333, 3389, 4000, 4173, 4200, 4222,
  4317, 4318, 4321, 4369, 4444, 4566, 4567, 5000, 5001, 5037, 5173, 5174, 5353, 5355, 5432, 5433, 5555, 5601, 5671,
  5672, 5900, 5984, 6006, 6222, 6379, 6380, 6443, 7000, 7474, 7687, 7700, 8000, 8001, 8025, 8080, 8081, 8086, 8123,
  8200, 8222, 8443, 8500, 8501, 8761, 8787, 8888, 9000, 9001, 9042, 9090, 9092, 9093, 9100, 9200, 9222, 9229, 9300,
  9411, 9418, 9876, 11211, 11434, 15672, 24678, 27017,
];

/** The "bad ports" of the Fetch standard above 1023, which browsers and Node's fetch refuse. */
const BLOCKED_BY_BROWSERS = [
  1719, 1720, 1723, 2049, 3659, 4045, 4190, 5060, 5061, 6000, 6566, 6665, 6666, 6667, 6668, 6669, 6679, 6697, 10080,
];

const RESERVED = new Set([...WELL_KNOWN, ...BLOCKED_BY_BROWSERS]);

export function isReservedPort(port: number): boolean {
  return port < 1024 || RESERVED.has(port);
}

/** Where Linux starts to draw ports for outgoing connections; macOS starts higher. Fixed, so that machines agree. */
export const FIRST_EPHEMERAL_PORT = 32768;
