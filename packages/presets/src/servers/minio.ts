import { shellQuote } from '@port-daddy/system';
import { address, definePreset, HOST, words } from '../catalog/row.ts';

export const minio = definePreset({
  id: 'minio',
  title: 'MinIO',
  port: 9000,
  sharesPort: true,
  login: { user: 'MINIO_ROOT_USER', password: 'MINIO_ROOT_PASSWORD' },
  shortestPassword: 8,
  signs: {
    images: 'minio',
    programs: 'minio',
    key: /MINIO|(^|_)S3(_|$)|AWS_ENDPOINT/,
    variables: 'S3_ENDPOINT MINIO_ENDPOINT',
    drivers: {
      node: 'minio @aws-sdk/client-s3',
      python: 'minio django-storages',
      ruby: 'aws-sdk-s3',
      go: 'github.com/minio/*',
      dotnet: 'Minio',
    },
    forHostedService: true,
  },
  options: ['buckets'],
  defaults: { MINIO_ROOT_USER: 'minioadmin', MINIO_ROOT_PASSWORD: 'minioadmin' },
  url: (instance) => address('http', instance),
  host: [
    {
      programs: ['minio'],
      installed: { brew: 'minio' },
      conda: { name: 'minio-server' },
      launch: ({ program, port, ports, folder, args }) => ({
        cmd: `exec ${program('minio')} server ${shellQuote(folder)}${words(args)} --address ${HOST}:${port} --console-address ${HOST}:${ports.console}`,
        env: { MINIO_UPDATE: 'off' },
        check: { mode: 'http', path: '/minio/health/ready' },
      }),
    },
  ],
  docker: {
    image: 'quay.io/minio/minio:RELEASE.2025-04-22T22-12-26Z',
    ports: { console: 9001 },
    dataPath: '/data',
    args: () => ['server', '/data', '--console-address', ':9001'],
    check: { path: '/minio/health/ready' },
  },
  complete: async (launch, request) =>
    request.buckets ? (await import('../init/buckets.ts')).withBuckets(launch, request) : launch,
});
