/** Variables that choose the engine, and stay outside the container. */
export const ENGINE_SETTINGS =
  /^(PORTDADDY_RUNTIME|DOCKER_(HOST|CONTEXT|CONFIG|CERT_PATH|TLS_VERIFY|API_VERSION|DEFAULT_PLATFORM)|CONTAINERS_\w+|CONTAINER_(HOST|CONNECTION))$/;

/** Variables that describe a system, and so differ between this one and the container's. They hold no secrets. */
export const SYSTEM_SETTINGS = /^(PATH|HOME|USER|TMPDIR|XDG_\w+|LD_\w+)$/;
