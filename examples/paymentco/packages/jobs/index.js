/** Runs a job for ever. The result's `healthy` tells whether its last run worked. */
export function repeat(pauseMs, work) {
  const job = { healthy: false };
  const run = async () => {
    try {
      await work();
      job.healthy = true;
    } catch (error) {
      console.error(`The job failed: ${error.message}`);
      job.healthy = false;
    }
    setTimeout(run, pauseMs);
  };
  run();
  return job;
}
