import { address, definePreset, HOST, words } from '../catalog/row.ts';

export const mailpit = definePreset({
  id: 'mailpit',
  title: 'Mailpit',
  port: 1025,
  impliedPorts: { smtp: 25 },
  signs: {
    images: 'mailpit mailhog maildev mailcatcher smtp4dev',
    programs: 'mailpit',
    scheme: /^smtp$/,
    key: /SMTP|(^|_)E?MAIL(ER)?_(HOST|SERVER|URL|DSN)/,
    variables: 'SMTP_URL',
    drivers: {
      node: 'nodemailer @nestjs-modules/mailer',
      java: 'spring-boot-starter-mail',
      dotnet: 'MailKit',
      rust: 'lettre',
    },
    forHostedService: true,
  },
  // Applications log in with whatever their env file holds.
  defaults: { MP_SMTP_AUTH_ACCEPT_ANY: 'true', MP_SMTP_AUTH_ALLOW_INSECURE: 'true' },
  url: (instance) => address('smtp', instance),
  host: [
    {
      programs: ['mailpit'],
      installed: { brew: 'mailpit' },
      conda: { name: 'mailpit' },
      launch: ({ program, port, ports, folder, args }) => ({
        cmd: `exec ${program('mailpit')}${words(args)} --smtp ${HOST}:${port} --listen ${HOST}:${ports.ui}`,
        env: { MP_DATABASE: `${folder}/mailpit.db`, MP_DISABLE_VERSION_CHECK: 'true' },
        check: { mode: 'http', path: '/readyz', port: ports.ui },
      }),
    },
    {
      programs: ['mail-catcher'],
      standIn: "pd's own mail catcher",
      npm: {
        packages: async () => [
          { name: 'smtp-server', range: '3.21.7' },
          { name: 'postal-mime', range: '4.2.0' },
        ],
      },
      launch: async (context) => (await import('../host/mail-catcher.ts')).launchMailCatcher(context),
    },
  ],
  docker: {
    image: 'axllent/mailpit:v1.27',
    ports: { ui: 8025 },
    dataPath: '/data',
    env: () => ({ MP_DATABASE: '/data/mailpit.db' }),
    check: { path: '/readyz', port: 'ui' },
  },
});
