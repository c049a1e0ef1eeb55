export default { server: { proxy: { '/health': process.env.BACKEND ?? 'http://localhost:4000' } } };
