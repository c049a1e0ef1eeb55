/** How a running service's health follows from its checks. One failure alone, as after a laptop's sleep, changes nothing. */
export const HEALTH_POLICY = {
  intervalMs: 4000,
  recheckMs: 500,
  unhealthyIntervalMs: 1000,
  timeoutMs: 5000,
  failuresTolerated: 1,
};

export function judge(failuresInARow: number): { healthy: boolean; nextCheckMs: number } {
  const { intervalMs, recheckMs, unhealthyIntervalMs, failuresTolerated } = HEALTH_POLICY;
  if (failuresInARow === 0) return { healthy: true, nextCheckMs: intervalMs };
  const healthy = failuresInARow <= failuresTolerated;
  return { healthy, nextCheckMs: healthy ? recheckMs : unhealthyIntervalMs };
}
