/** All that PM2 puts in an app's environment: the plain fields of its record, and Node's for the IPC socket. */
export const APP_VARIABLES = `PATH NODE_CHANNEL_FD NODE_CHANNEL_SERIALIZATION_MODE autorestart autostart created_at
  exec_interpreter exec_mode kill_retry_time name pd_run pm_cwd pm_err_log_path pm_exec_path pm_id pm_out_log_path
  pm_pid_path pm_uptime restart_time status treekill unique_id unstable_restarts vizion vizion_running`.split(/\s+/);
