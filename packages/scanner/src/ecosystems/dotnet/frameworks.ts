import { frameworkRows } from '@port-daddy/frameworks';

// biome-ignore format: one row a line
export const FRAMEWORKS = frameworkRows({}, [
  // An argument overrides the launch profile's address, which a variable would not.
  ['aspnet', 'ASP.NET Core', 'Microsoft.NET.Sdk.Web', 'dotnet run <project> -- --urls http://localhost:${PORT}', 5000],
  ['blazor', 'Blazor WebAssembly', 'Microsoft.NET.Sdk.BlazorWebAssembly', 'dotnet run <project> -- --urls http://localhost:${PORT}', 5000, { type: 'browser' }],
  ['dotnet', '.NET worker', 'Microsoft.NET.Sdk.Worker', 'dotnet run <project>', undefined, { type: 'worker', marker: 'a console program with a host or a `Dockerfile`' }],
]);
